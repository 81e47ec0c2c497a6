# RMCPV and RMCPVDC in R, written from Roldan-Nofuentes and Regad (2025),
# doi:10.1080/10543406.2025.2547589. This is not the authors' code.
#
# Source this one file. It needs only nnet, which comes with R. It follows the
# paper step by step and shares no short cut with the Python package pyrmcpv,
# so their agreement is evidence. The manual of pyrmcpv has examples.
#
# `counts` is a matrix with a row for each covariate pattern and the columns
# s11 s10 s01 s00 r11 r10 r01 r00. Errors have the class rmcpv_invalid_input,
# rmcpv_not_estimable or rmcpv_optimiser_failed; warnings, rmcpv_model_warning.

# The paper's functions --------------------------------------------------------

#' Compare the predictive values of two tests, given a binary covariate.
#'
#' @param s111,...,r002 Counts. s is diseased and r is not; the digits are the
#'   result of test 1, the result of test 2 and the covariate pattern.
#' @param alpha The significance level.
#' @param verbose Whether to print the report.
#' @return Invisibly, the list of `wald_tests` with `counts` and `wls` added.
#'   It has the class rmcpv, and prints as the report.
RMCPV <- function(s111, s101, s011, s001, r111, r101, r011, r001,
                  s112, s102, s012, s002, r112, r102, r012, r002,
                  alpha = 0.05, verbose = TRUE) {
  counts <- read_counts(environment(), names(formals())[1:16])
  check_probability(alpha, "alpha")
  check_table(counts)
  result <- analyse_counts(counts, alpha)
  if (verbose) print(result)
  warn_of_doubts(result, counts)
  invisible(result)
}

#' Compare the predictive values of two tests, through a dummy covariate.
#'
#' @param s11,...,r00 Counts, as for RMCPV.
#' @param seed The seed of the split. An earlier set.seed is ignored, and R's
#'   random stream is left as it was. NULL draws from that stream instead.
#' @param gamma The probability of X = 1.
#' @inheritParams RMCPV
#' @return As RMCPV. `counts` is the split, X = 1 first.
RMCPVDC <- function(s11, s10, s01, s00, r11, r10, r01, r00,
                    seed = 1, gamma = 0.5, alpha = 0.05, verbose = TRUE) {
  counts <- read_counts(environment(), names(formals())[1:8])
  check_probability(alpha, "alpha")
  if (!is.null(seed)) check_whole(seed, "seed", -2147483647, 2147483647)
  check_probability(gamma, "gamma")
  check_table(counts)
  split <- dummy_split(counts, seed, gamma)
  origin <- sprintf("seed %s, gamma %.15g",
                    if (is.null(seed)) "NULL" else digits_of(seed), gamma)
  result <- tryCatch({
    check_table(split)
    analyse_counts(split, alpha)
  }, rmcpv_not_estimable = function(error) {
    refuse("not_estimable", "The dummy split (%s) cannot be analysed. %s",
           origin, conditionMessage(error))
  })
  attr(result, "dummy") <- origin
  if (verbose) print(result)
  warn_of_doubts(result, counts)
  invisible(result)
}

analyse_counts <- function(counts, alpha) {
  fit <- regression_estimates(counts)
  result <- tryCatch(
    wald_tests(fit, alpha),
    rmcpv_not_estimable = function(error) {
      refuse("not_estimable", "%s %s", conditionMessage(error), in_compare)
    }
  )
  result$counts <- counts
  result$wls <- tryCatch(wald_tests(wls_estimates(counts), alpha),
                         rmcpv_not_estimable = function(error) NULL)
  structure(result, class = "rmcpv")
}

#' Section 4.3: one Bernoulli draw for each individual, in argument order.
dummy_split <- function(counts, seed, gamma) {
  if (!is.null(seed)) {
    saved <- globalenv()$.Random.seed
    on.exit(if (is.null(saved)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      list2env(list(.Random.seed = saved), globalenv())
    })
    set.seed(seed, kind = "Mersenne-Twister")
  }
  ones <- vapply(counts, function(size) {
    blocks <- c(rep(1e6, size %/% 1e6), size %% 1e6) # bounds the memory
    sum(vapply(blocks, function(n) sum(rbinom(n, 1, gamma)), 0))
  }, 0)
  rbind(ones, counts - ones, deparse.level = 0)
}

in_compare <- paste(
  "RMCPV and RMCPVDC have no such option: it is written here for the general",
  "analysis, compare, of the Python package pyrmcpv."
)
use_score <- "Use the score method instead (method=\"score\")."

# Validation -------------------------------------------------------------------

refuse <- function(kind, message, ...) {
  stop(errorCondition(sprintf(message, ...), class = paste0("rmcpv_", kind)))
}

digits_of <- function(x) sprintf("%.0f", x + 0)

check_number <- function(value, name) {
  fault <- if (length(value) > 1 || is.list(value)) {
    "must be a single number"
  } else if (length(value) == 0 || is.na(value)) {
    "is missing"
  } else if (is.logical(value)) {
    "must be a number, not a boolean"
  } else if (is.character(value) || is.factor(value)) {
    "must be a number, not text"
  } else if (!is.numeric(value)) {
    "must be a single number"
  } else if (is.infinite(value)) {
    "must be finite"
  }
  if (!is.null(fault)) refuse_value(value, name, fault)
}

refuse_value <- function(value, name, fault) {
  refuse("invalid_input", "%s %s; got %s.", name, fault, deparse(value)[1])
}

check_whole <- function(value, name, low, high) {
  check_number(value, name)
  if (value != floor(value)) refuse_value(value, name, "must be a whole number")
  if (value < low && low == 0) refuse_value(value, name, "must not be negative")
  if (value < low) refuse_value(value, name, paste("must be at least", low))
  if (value > high) {
    refuse_value(value, name, paste("is above the limit of", digits_of(high)))
  }
}

check_probability <- function(value, name) {
  check_number(value, name)
  if (value <= 0 || value >= 1) {
    refuse_value(value, name, "must lie strictly between 0 and 1")
  }
}

read_counts <- function(arguments, names) {
  limit <- 1e9
  values <- vapply(names, function(name) {
    absent <- eval(call("missing", as.name(name)), arguments)
    check_whole(if (!absent) arguments[[name]], name, 0, limit)
    as.numeric(arguments[[name]])
  }, 0)
  if (sum(values) > limit) {
    refuse_value(sum(values), "The number of individuals",
                 paste("is above the limit of", digits_of(limit)))
  }
  matrix(values, ncol = 8, byrow = TRUE)
}

check_table <- function(counts) {
  need <- function(total, ...) if (total == 0) refuse("not_estimable", ...)
  need(sum(counts[, 1:4]),
       "Nobody has the disease, so the tests cannot be compared.")
  need(sum(counts[, 5:8]),
       "Nobody is healthy, so the tests cannot be compared.")
  results <- colSums(counts[, 1:4, drop = FALSE] + counts[, 5:8, drop = FALSE])
  for (k in 1:4) {
    sign <- if (k %% 2 == 1) "positive" else "negative"
    need(sum(results * result_cells[k, ]),
         "Test %d is never %s, so it has no %s predictive value.",
         (k + 1) %/% 2, sign, sign)
  }
  need(sum(results[2:3]), paste(
    "The two tests never disagree, so their predictive values are identical",
    "and there is no difference to test."
  ))
  sizes <- rowSums(counts)
  need(min(sizes), "Covariate pattern %d is empty: it has no individuals.",
       which.min(sizes))
}

# Estimation -------------------------------------------------------------------

# Which of the results (T1, T2) = 11, 10, 01, 00 each predictive value is about.
result_cells <- rbind(ppv1 = c(1, 1, 0, 0), npv1 = c(0, 0, 1, 1),
                      ppv2 = c(1, 0, 1, 0), npv2 = c(0, 1, 0, 1))

#' Equations 5 and 6, and the delta method over three independent estimators.
#'
#' @param disease,results Lists of `fitted`, an M x 4 matrix of P(D | T, X) or
#'   P(T | X), and `propagate`, which maps derivatives with respect to that
#'   matrix (4M x 4) to the model's share of the covariance.
#' @param sizes The number of individuals in each pattern.
overall_values <- function(disease, results, sizes) {
  gamma <- sizes / sum(sizes)
  parts <- lapply(1:4, function(k) {
    cells <- matrix(result_cells[k, ], length(sizes), 4, byrow = TRUE)
    sign <- if (k %% 2 == 1) 1 else -1
    correct <- if (sign == 1) disease$fitted else 1 - disease$fitted
    joint <- cells * results$fitted * gamma
    value <- sum(correct * joint) / sum(joint)
    excess <- cells * (correct - value) / sum(joint)
    list(value = value, disease = sign * joint / sum(joint),
         results = excess * gamma, gamma = rowSums(excess * results$fitted))
  })
  collect <- function(name) {
    matrix(unlist(lapply(parts, `[[`, name)), ncol = 4,
           dimnames = list(NULL, rownames(result_cells)))
  }
  by_gamma <- collect("gamma") # its covariance is equation 13
  list(
    estimates = collect("value")[1, ],
    covariance = multinomial_share(by_gamma, gamma, sum(sizes)) +
      disease$propagate(collect("disease")) +
      results$propagate(collect("results")),
    n = sum(sizes),
    agreeing = sum(results$fitted[, c(1, 4)] * sizes)
  )
}

multinomial_share <- function(jacobian, p, n) {
  t(jacobian) %*% ((diag(p, length(p)) - tcrossprod(p)) / n) %*% jacobian
}

#' Section 2: the regression method.
#'
#' @param covariates A data frame with a row for each pattern, whose columns
#'   enter both models as main effects. By default the patterns are one factor.
regression_estimates <- function(counts, covariates = NULL) {
  design <- if (is.null(covariates)) {
    diag(nrow(counts))
  } else {
    model.matrix(~ ., covariates)
  }
  diseased <- counts[, 1:4, drop = FALSE]
  totals <- diseased + counts[, 5:8, drop = FALSE]
  overall_values(logistic_model(diseased, totals, design),
                 multinomial_model(totals, design), rowSums(counts))
}

check_score <- function(model, design, residuals, n) {
  if (max(abs(crossprod(design, residuals)) / max(abs(design))) > 1e-5 * n) {
    refuse("optimiser_failed", "R's %s did not reach the maximum.", model)
  }
}

#' Equation 7.
logistic_model <- function(diseased, totals, design) {
  m <- nrow(totals)
  x <- cbind(design[rep(seq_len(m), 4), , drop = FALSE],
             t1 = rep(result_cells["ppv1", ], each = m),
             t2 = rep(result_cells["ppv2", ], each = m))
  seen <- qr(x[c(totals) > 0, , drop = FALSE])
  x <- x[, seen$pivot[seq_len(seen$rank)], drop = FALSE] # no aliased columns
  data <- list(response = cbind(c(diseased), c(totals - diseased)), x = x)
  fit_from <- function(start) {
    # Separation is expected. A smaller epsilon makes its limit less accurate.
    suppressWarnings(glm(response ~ 0 + x, binomial, data, start = start,
                         control = glm.control(epsilon = 1e-10, maxit = 100)))
  }
  # From its default start glm often diverges on a sparse table. Its covariance
  # lags its estimate by one iteration, so a second call takes one more.
  fit <- fit_from(coef(fit_from(numeric(ncol(x)))))
  p <- fitted(fit)
  check_score("glm", x, c(diseased) - c(totals) * p, sum(totals))
  list(fitted = matrix(p, m), propagate = function(derivative) {
    # J' vcov(fit) J, through the QR factor: vcov is huge under separation.
    jacobian <- crossprod(x * p * (1 - p), derivative)[fit$qr$pivot, ]
    crossprod(backsolve(fit$R, matrix(jacobian, ncol = 4), transpose = TRUE))
  })
}

#' Equation 8, with (T1, T2) = (1, 1) as the reference.
multinomial_model <- function(totals, design) {
  # With its default tolerances multinom stops early enough to change Q.
  fit <- nnet::multinom(totals ~ 0 + design, Hess = TRUE, trace = FALSE,
                        reltol = 1e-16, abstol = 0, maxit = 10000,
                        MaxNWts = 4 * (ncol(design) + 1))
  p <- fitted(fit)
  check_score("multinom", design, totals - rowSums(totals) * p, sum(totals))
  # A probability whose limit is 0 is left near 1e-7. That is enough to let in
  # the unbounded variance of a risk extrapolated to a cell with nobody in it.
  saturated <- ncol(design) >= nrow(design)
  p[totals == 0 & (saturated | p < 1e-6)] <- 0
  p <- p / rowSums(p)
  list(fitted = p, propagate = function(derivative) {
    jacobian <- apply(derivative, 2, function(by_cell) {
      crossprod(design, p * (by_cell - rowSums(by_cell * p)))[, -1]
    })
    t(jacobian) %*% vcov(fit) %*% jacobian
  })
}

#' Section 3: weighted least squares, from the proportions of equation 18.
wls_estimates <- function(counts) {
  totals <- counts[, 1:4, drop = FALSE] + counts[, 5:8, drop = FALSE]
  sizes <- rowSums(counts)
  risk <- counts[, 1:4, drop = FALSE] / pmax(totals, 1)
  shares <- totals / sizes
  disease <- list(fitted = risk, propagate = function(derivative) {
    crossprod(derivative, c(risk * (1 - risk) / pmax(totals, 1)) * derivative)
  })
  results <- list(fitted = shares, propagate = function(derivative) {
    Reduce(`+`, lapply(seq_along(sizes), function(m) {
      rows <- m + length(sizes) * 0:3
      multinomial_share(derivative[rows, ], shares[m, ], sizes[m])
    }))
  })
  overall_values(disease, results, sizes)
}

# Tests ------------------------------------------------------------------------

#' Equations 14 to 16, with Holm's adjustment.
#'
#' @return A list: estimates, standard_errors, covariance, statistic, pvalue,
#'   and for PPV and NPV difference, z, z_pvalue, adjusted_pvalue, significant.
wald_tests <- function(fit, alpha = 0.05) {
  psi <- rbind(ppv = c(1, 0, -1, 0), npv = c(0, 1, 0, -1))
  difference <- drop(psi %*% fit$estimates)
  variance <- psi %*% fit$covariance %*% t(psi)
  # The optimisers stop just short of a limit, so "zero" needs a margin. A real
  # proportion is 0, 1 or at least 1 / n away from both.
  extreme <- matrix(pmin(fit$estimates, 1 - fit$estimates) < 0.1 / fit$n, 2)
  if (any(extreme[, 1] & extreme[, 2]) || any(diag(variance) <= 0) ||
        1 - cov2cor(variance)[1, 2]^2 < 1e-8) {
    refuse("not_estimable", paste(
      "The covariance matrix of the two differences is singular: %s.",
      use_score
    ), singular_cause(fit, extreme))
  }
  z <- difference / sqrt(diag(variance))
  statistic <- drop(z %*% solve(cov2cor(variance), z))
  pvalue <- pchisq(statistic, 2, lower.tail = FALSE)
  z_pvalue <- 2 * pnorm(-abs(z))
  adjusted <- p.adjust(z_pvalue, "holm")
  c(fit, list(
    standard_errors = sqrt(pmax(diag(fit$covariance), 0)), alpha = alpha,
    statistic = statistic, pvalue = pvalue, difference = difference, z = z,
    z_pvalue = z_pvalue, adjusted_pvalue = adjusted,
    significant = adjusted < alpha & pvalue < alpha
  ))
}

singular_cause <- function(fit, extreme) {
  percent <- matrix(sprintf("%.0f%%", 100 * abs(fit$estimates)), 2)
  causes <- ifelse(
    percent[, 1] == percent[, 2],
    sprintf("both %ss are %s", c("PPV", "NPV"), percent[, 1]),
    sprintf("the %ss are %s and %s", c("PPV", "NPV"), percent[, 1],
            percent[, 2])
  )[extreme[, 1] & extreme[, 2]]
  if (length(causes) > 0) return(paste(causes, collapse = " and "))
  if (fit$agreeing < 0.1) return("the tests never agree")
  paste("the tests disagree, or are wrong, in too few kinds of patient to",
        "compare both predictive values at once")
}

#' Holm-adjusted p-values of Kosinski's tests, the check on the Wald tests.
kosinski_check <- function(counts) {
  pooled <- matrix(colSums(counts), 4)
  pvalues <- vapply(1:2, function(k) {
    cells <- result_cells[c(k, k + 2), ]
    size <- drop(cells %*% rowSums(pooled))
    correct <- drop(cells %*% pooled[, k])
    difference <- -diff(correct / size)
    if (difference == 0) return(1)
    residuals <- (1:2 == k) - sum(correct) / sum(size)
    variance <- sum(pooled[2:3, ] %*% residuals^2) / prod(size)
    pchisq(difference^2 / variance, 1, lower.tail = FALSE)
  }, 0)
  p.adjust(pvalues, "holm")
}

#' The p-value of n R^2 of the disease on the two results, the check on Q.
chance_check <- function(counts) {
  cells <- data.frame(d = rep(1:0, each = 4), t1 = result_cells["ppv1", ],
                      t2 = result_cells["ppv2", ], n = colSums(counts))
  fit <- lm(d ~ t1 + t2, cells, weights = cells$n)
  share <- weighted.mean(cells$d, cells$n)
  explained <- weighted.mean((fitted(fit) - share)^2, cells$n)
  pchisq(sum(counts) * explained / (share * (1 - share)), 2, lower.tail = FALSE)
}

# Warnings ---------------------------------------------------------------------

#' One sentence for each finding that a second test does not confirm, and why.
#'
#' @param found Whether each first test is significant.
#' @param own,second The p-values of the first tests and of the second.
unconfirmed <- function(subject, what, found, own, objection, second, reason,
                        alpha) {
  doubted <- found & (is.na(second) | second >= alpha)
  if (!any(doubted)) return(NULL)
  other <- ifelse(is.na(second), "not estimable", paste("p", p_clause(second)))
  facts <- sprintf("%s finds %s (p %s), but %s (%s).", subject, what,
                   p_clause(own), objection, other)
  paste(c(facts[doubted], reason), collapse = " ")
}

cross_checks <- function(result) {
  global <- result$pvalue < result$alpha
  what <- c("a global difference", paste("a difference in", c("PPV", "NPV")))
  wls <- c(result$wls$pvalue, result$wls$adjusted_pvalue)
  if (is.null(wls)) wls <- c(NA, 0, 0) # the first sentence then says it all
  c(
    unconfirmed(
      "The regression method", what, c(global, result$significant),
      c(result$pvalue, result$adjusted_pvalue),
      "the model-free WLS test does not", wls,
      paste("The variance of the regression method is right only if its",
            "logistic model fits."), result$alpha
    ),
    unconfirmed(
      "The global test", what[1], global, result$pvalue,
      "the tests are not shown to be better than chance",
      chance_check(result$counts),
      paste("Tests at chance have equal predictive values, and this test",
            "rejects far too often for them."), result$alpha
    ),
    unconfirmed(
      "The Wald test", what[-1], result$significant, result$adjusted_pvalue,
      "Kosinski's test does not confirm it", kosinski_check(result$counts),
      paste("The first test can reject far too often when a value is near 100%",
            "or rests on few patients."), result$alpha
    )
  )
}

#' Whether both halves of the typed counts have the same row or column totals.
may_be_two_tables <- function(typed) {
  same <- function(a, b) {
    all(typed[, a] + typed[, b] == typed[, a + 4] + typed[, b + 4])
  }
  same(c(1, 3), c(2, 4)) || same(c(1, 2), c(3, 4))
}

warn_of_doubts <- function(result, typed) {
  messages <- cross_checks(result)
  discordant <- sum(result$counts[, c(2, 3, 6, 7)])
  if (discordant < 20) {
    messages <- c(messages, paste(
      sprintf("The tests disagree on only %d of the patients.", discordant),
      "That is too few discordant pairs for this method, which needs 20."
    ))
  }
  # All of these have the same remedy, which is given once.
  if (length(messages) > 0) {
    messages[1] <- paste(messages[1], use_score, in_compare)
  }
  if (sum(result$counts[, c(4, 8)]) == 0) {
    messages <- c(messages, paste(
      "Nobody is negative on both tests. If such patients were left out or not",
      "verified, this is a screen-positive study, and its NPVs, sensitivities",
      "and specificities are wrong. In that case, say that patients went",
      "unverified (unverified=True).", in_compare
    ))
  }
  if (may_be_two_tables(typed)) {
    messages <- c(messages, paste(
      "These counts look like two 2 x 2 tables, one for each test, because",
      "both halves have the same totals. If they are, every result here is",
      "wrong. The comparison needs the paired table, which says how many",
      "patients had each combination of the two results, among the diseased",
      "and among the healthy."
    ))
  }
  for (message in messages) {
    warning(warningCondition(message, class = "rmcpv_model_warning"))
  }
}

# The report -------------------------------------------------------------------

format.rmcpv <- function(x, ...) {
  origin <- attr(x, "dummy")
  if (is.null(origin)) return(report_lines(x, "RMCPV", "a binary covariate"))
  covariate <- sprintf("a dummy covariate (%s)", origin)
  report_lines(x, "RMCPVDC", covariate, c("X = 1", "X = 0"))
}

print.rmcpv <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

format_fixed <- function(x, digits) {
  sub("^-([0.]*)$", "\\1", sprintf("%.*f", digits, x))
}

format_p <- function(p) {
  ifelse(p < 1e-300, "< 1e-300", sprintf(ifelse(p < 1e-3, "%.1e", "%.4f"), p))
}

p_clause <- function(p) sub("^= <", "<", paste("=", format_p(p)))

table_lines <- function(header, labels, body) {
  cells <- cbind(c("", labels), rbind(header, matrix(body, length(labels))))
  widths <- apply(nchar(cells), 2, max) * c(-1, rep(1, length(header)))
  apply(cells, 1, function(row) {
    paste0("  ", sprintf("%*s", widths, row), collapse = "")
  })
}

report_lines <- function(result, name, covariate,
                         patterns = c("Pattern 1", "Pattern 2")) {
  values <- c("PPV1", "NPV1", "PPV2", "NPV2")
  level <- sprintf("at alpha = %.15g", result$alpha)
  decimals <- 4 + nchar(digits_of(result$n)) # variances shrink as 1 / n
  global <- result$pvalue < result$alpha
  lines <- c(
    paste0(name, ": predictive values of two tests, with ", covariate), "",
    sprintf("Counts (n = %s)", digits_of(result$n)),
    table_lines(c("s11", "s10", "s01", "s00", "r11", "r10", "r01", "r00"),
                patterns, digits_of(result$counts)), "",
    "Overall predictive values",
    table_lines(c("Estimate", "SE"), values,
                format_fixed(c(result$estimates, result$standard_errors), 4)),
    "",
    "Covariance matrix",
    table_lines(values, values,
                format_fixed(result$covariance, decimals)), "",
    "Global test of PPV1 = PPV2 and NPV1 = NPV2",
    sprintf("  Q = %s, df = 2, p %s", format_fixed(result$statistic, 4),
            p_clause(result$pvalue)),
    sprintf("  Equality of the predictive values is %s %s.",
            if (global) "rejected" else "not rejected", level)
  )
  if (!global) return(lines)
  kind <- c("positive", "negative")
  verdicts <- ifelse(
    result$significant,
    sprintf("Test %d has the higher %s predictive value.",
            ifelse(result$difference > 0, 1L, 2L), kind),
    sprintf("The %s predictive values do not differ significantly.", kind)
  )
  c(lines, "", "Individual tests (test 1 - test 2)",
    table_lines(c("Difference", "z", "p", "Holm p"), c("PPV", "NPV"),
                c(format_fixed(c(result$difference, result$z), 4),
                  format_p(c(result$z_pvalue, result$adjusted_pvalue)))),
    paste0("  ", verdicts))
}
