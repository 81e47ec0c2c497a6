# Random readers, as a reference for the Python package. `rows` is a data frame
# with the reference d, the tests t1 and t2, the patient and the reader.

#' A proportion, and each reading's influence on it.
#'
#' @param given Whether each reading is in the denominator.
#' @param hit Whether it is in the numerator, if so.
proportion <- function(hit, given) {
  estimate <- mean(hit[given])
  list(estimate = estimate, u = given * (hit - estimate) / sum(given))
}

#' Obuchowski and Rockette's variance with Hillis's degrees of freedom, for the
#' difference in PPV (side 1) or in NPV (side 0).
reader_variance <- function(rows, side) {
  first <- proportion(rows$d == side, rows$t1 == side)
  second <- proportion(rows$d == side, rows$t2 == side)
  u <- first$u - second$u
  squares <- function(...) sum(tapply(u, list(...), sum)^2, na.rm = TRUE)
  n <- length(unique(rows$patient))
  j <- length(unique(rows$reader))
  a <- squares(rows$reader) * j / (j - 1)
  by_case <- squares(rows$patient)
  shared <- max(by_case - squares(rows$patient, rows$reader), 0)
  v <- max(a + shared * j / (j - 1) * n / (n - 1), by_case * n / (n - 1))
  c(variance = v, df = min(n - 1, (j - 1) * v^2 / a^2), plain = sum(u^2))
}

#' The tests of PPV and of NPV, from the statistics of score.R's `score_tests`.
reader_tests <- function(rows, independent) {
  found <- sapply(1:0, reader_variance, rows = rows)
  effect <- pmax(1, found["variance", ] / found["plain", ])
  statistic <- independent$individual / effect
  pvalue <- pf(statistic, 1, found["df", ], lower.tail = FALSE)
  list(statistic = statistic, pvalue = pvalue,
       standard_error = sqrt(found["variance", ]),
       adjusted_pvalue = p.adjust(pvalue, "holm"))
}
