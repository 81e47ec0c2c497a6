# Score inference for two tests, as a reference for the Python package.
# `counts` is as in rmcpv.R.
#
# The Python solves the nonlinear likelihood equations of all the cells at once.
# This file fixes one of the two predictive values instead, which makes the
# constraints linear, and then searches over that value.

score_cells <- list(
  diseased = rep(c(TRUE, FALSE), each = 4),
  test1 = rep(c(TRUE, TRUE, FALSE, FALSE), 2),
  test2 = rep(c(TRUE, FALSE), 4)
)

#' The fit under the linear constraints t(g) %*% fitted = 0.
#'
#' The fitted counts are n / z, with z = 1 + g %*% lambda for the lambda that
#' maximises sum(n * log(z)). An empty cell has a count that shrinks towards 0.
#' @return The log-likelihood, less its maximum, and Pearson's statistic.
linear_fit <- function(n, g) {
  z <- rep(1, length(n))
  for (small in if (all(n > 0)) 0 else 10^-(0:11)) {
    weight <- pmax(n, small)
    for (iteration in 1:200) {
      root <- sqrt(weight)
      # Newton's step is a least squares fit.
      step <- (root - .lm.fit(g * root / z, root, 1e-13)$residuals) / root
      gain <- sum(weight * step^2)
      z <- z * (1 + step * min(1, 0.9 / max(-step, 1e-9)))
      if (gain < 1e-6 * max(small, 1e-9)) break
    }
  }
  # The fitted counts sum to sum(n), so the empty cells need not be computed.
  c(loglik = -sum(n * log(z)), statistic = sum(n * (z - 1)))
}

#' The best of the fits under `constraints(value)`, for a value in `range`.
profile_fit <- function(n, constraints, range) {
  at <- function(x) linear_fit(n, constraints(range[1] + diff(range) * x))
  loglik <- function(logit) at(plogis(logit))[["loglik"]]
  at(plogis(optimize(loglik, c(-20, 20), maximum = TRUE, tol = 1e-9)$maximum))
}

score_values <- function(counts, side) {
  n <- colSums(counts)
  vapply(side[-1], function(test) {
    sum(n[test & side$diseased]) / sum(n[test])
  }, 0, USE.NAMES = FALSE)
}

#' Pearson's statistic for test 1 - test 2, or test 1 / test 2, equal to `null`.
#'
#' @param measure "ppv" or "npv".
score_statistic <- function(counts, measure, null = 0, ratio = FALSE) {
  side <- lapply(score_cells, `==`, measure == "ppv")
  values <- score_values(counts, side)
  fitted <- if (ratio) values[2] * null else values[2] + null
  if (values[1] == fitted) return(0)
  constraints <- function(second) {
    first <- if (ratio) second * null else second + null
    cbind(side$test1 * (side$diseased - first),
          side$test2 * (side$diseased - second))
  }
  range <- if (ratio) c(0, min(1, 1 / null)) else c(max(0, -null),
                                                    min(1, 1 - null))
  profile_fit(colSums(counts), constraints, range)[["statistic"]]
}

#' The confidence limits of a difference.
score_interval <- function(counts, measure, level = 0.95) {
  side <- lapply(score_cells, `==`, measure == "ppv")
  estimate <- -diff(score_values(counts, side))
  vapply(c(-1, 1), function(end) {
    if (estimate == end) return(end)
    at <- function(share) estimate + share * (end - estimate)
    excess <- function(logit) {
      score_statistic(counts, measure, at(plogis(logit))) - qchisq(level, 1)
    }
    at(plogis(uniroot(excess, c(-14, 5), tol = 1e-9)$root))
  }, 0)
}

#' The global test, and then the tests of PPV and of NPV.
#'
#' Both predictive values are equal if the tests are equally accurate, or if
#' all four are what the prevalence alone would give. The likelier fit counts.
score_tests <- function(counts) {
  n <- colSums(counts)
  cells <- score_cells
  equal <- linear_fit(n, (cells$test1 - cells$test2) *
                        cbind(cells$diseased, !cells$diseased))
  chance <- profile_fit(n, function(prevalence) {
    (cells$diseased - prevalence) * cbind(1, cells$test1, cells$test2)
  }, c(0, 1))
  best <- if (chance[["loglik"]] > equal[["loglik"]]) chance else equal
  individual <- c(score_statistic(counts, "ppv"),
                  score_statistic(counts, "npv"))
  pvalues <- pchisq(individual, 1, lower.tail = FALSE)
  list(statistic = best[["statistic"]],
       pvalue = pchisq(best[["statistic"]], 2, lower.tail = FALSE),
       individual = individual, individual_pvalue = pvalues,
       adjusted_pvalue = p.adjust(pvalues, "holm"))
}
