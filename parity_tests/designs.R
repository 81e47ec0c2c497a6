# The study designs, by packages that we did not write. `rows` is a data frame
# with the reference d (NA if unverified), the tests t1, t2, ..., the covariate
# x and the patient.

# A row for each result of this side. Its outcome is whether it was correct.
result_rows <- function(rows, tests, side) {
  stacked <- do.call(rbind, lapply(tests, function(test) {
    cbind(rows, test = test, correct = rows$d == side)[rows[[test]] == side, ]
  }))
  stacked$test <- factor(stacked$test, tests)
  stacked$side <- side
  stacked
}

fit_gee <- function(formula, rows, family) {
  rows <- rows[order(rows$patient), ]
  control <- geepack::geese.control(epsilon = 1e-12)
  do.call("geeglm", list(formula, family, rows, id = rows$patient,
                         control = control), envir = asNamespace("geepack"))
}

# Wald's test of values in the order ppv1, npv1, ppv2, npv2, ...
wald_of <- function(estimates, covariance) {
  contrast <- kronecker(cbind(1, -diag(length(estimates) / 2 - 1)), diag(2))
  difference <- contrast %*% estimates
  variance <- contrast %*% covariance %*% t(contrast)
  statistic <- drop(t(difference) %*% solve(variance, difference))
  list(estimates = unname(estimates), covariance = covariance,
       statistic = statistic,
       pvalue = pchisq(statistic, length(difference), lower.tail = FALSE))
}

by_geepack <- function(rows, tests) {
  both <- rbind(result_rows(rows, tests, 1), result_rows(rows, tests, 0))
  both$value <- interaction(factor(both$side, 1:0), both$test)
  fit <- fit_gee(as.numeric(correct) ~ 0 + value, both, gaussian)
  wald_of(coef(fit), vcov(fit))
}

adjusted_by_geepack <- function(rows) {
  fits <- lapply(1:0, function(side) {
    fit <- fit_gee(correct ~ test + x, result_rows(rows, c("t2", "t1"), side),
                   binomial)
    unlist(coef(summary(fit))[2, 1:2])
  })
  list(value = unlist(fits))
}

# The predictive values as ratios of totals, with survey's delta method. It
# multiplies a variance by G / (G - 1), which the plain sandwich does not.
contrast_values <- function(totals, expressions, patients) {
  values <- survey::svycontrast(totals, lapply(expressions, str2lang))
  wald_of(coef(values), vcov(values) * (patients - 1) / patients)
}

by_survey <- function(rows, tests, prevalence = NULL) {
  sides <- expand.grid(side = 1:0, test = tests, stringsAsFactors = FALSE)
  given <- mapply(function(side, test) rows[[test]] == side, sides$side,
                  sides$test)
  correct <- given & outer(rows$d, sides$side, `==`)
  sums <- 1 * cbind(correct, given)
  k <- seq_len(nrow(sides))
  colnames(sums) <- c(paste0("correct", k), paste0("given", k))
  design <- survey::svydesign(~patient, weights = rep(1, nrow(rows)),
                              data = cbind(rows, sums))
  if (!is.null(prevalence)) {
    population <- data.frame(d = 0:1, Freq = c(1 - prevalence, prevalence))
    design <- survey::postStratify(design, ~d, population)
  }
  totals <- survey::svytotal(reformulate(colnames(sums)), design)
  contrast_values(totals, sprintf("correct%d / given%d", k, k),
                  length(unique(rows$patient)))
}

# Begg and Greenes's estimate, written out in the totals of each cell.
unverified_by_survey <- function(rows, tests) {
  cell <- interaction(rows[c(tests, "x")], drop = TRUE)
  member <- outer(as.integer(cell), seq_len(nlevels(cell)), `==`)
  sums <- 1 * cbind(member, member & !is.na(rows$d), member & rows$d %in% 1)
  k <- seq_len(nlevels(cell))
  colnames(sums) <- c(outer(k, c("n", "v", "s"), function(i, a) paste0(a, i)))
  design <- survey::svydesign(~patient, weights = rep(1, nrow(rows)),
                              data = cbind(rows, sums))
  expressions <- unlist(lapply(tests, function(test) {
    vapply(1:0, function(side) {
      i <- unique(as.integer(cell)[rows[[test]] == side])
      risk <- sprintf("(%s) / (%s)",
                      paste0("n", i, " * s", i, " / v", i, collapse = " + "),
                      paste0("n", i, collapse = " + "))
      if (side == 1) risk else paste("1 -", risk)
    }, "")
  }))
  totals <- survey::svytotal(reformulate(colnames(sums)), design)
  contrast_values(totals, expressions, length(unique(rows$patient)))
}

# The differences in PPV and in NPV.
differences_of <- function(rows) {
  vapply(1:0, function(side) {
    mean(rows$d[rows$t1 == side] == side) -
      mean(rows$d[rows$t2 == side] == side)
  }, 0)
}

# Rao and Scott's tests of two tests: score.R's statistics over the design
# effects of the jackknife, on Satterthwaite's degrees of freedom.
clustered_score <- function(rows, unclustered) {
  patients <- unique(rows$patient)
  u <- differences_of(rows) -
    sapply(patients, function(i) differences_of(rows[rows$patient != i, ]))
  variance <- rowSums(u^2) * (length(patients) - 1) / length(patients)
  rows$patient <- seq_len(nrow(rows))
  contrast <- cbind(diag(2), -diag(2))
  covariance <- by_survey(rows, c("t1", "t2"))$covariance
  plain <- contrast %*% covariance %*% t(contrast)
  statistic <- unclustered$individual / pmax(1, variance / diag(plain))
  df <- pmin(length(patients) - 1, 3 * rowSums(u^2)^2 / rowSums(u^4))
  list(statistic = statistic, pvalue = pf(statistic, 1, df, lower.tail = FALSE))
}
