"""The kinds of hypothesis test. Each value is the name that tables and exports give it."""

from enum import Enum


class Kind(Enum):
    # Of several differences at once
    REGRESSION = "Regression"
    WLS = "WLS"
    WALD = "Wald"
    WU = "Wu"
    EXACT = "Exact"
    SCORE = "Score"
    EXTENDED_WU = "Extended Wu"
    GENERALISED_SCORE = "Generalised score"
    SMALLEST_ADJUSTED = "Smallest adjusted p"
    # Of one difference, ratio or value
    WALD_Z = "Wald z"
    WALD_T = "Wald t"
    LOG_RATIO_Z = "Log ratio z"
    MOSKOWITZ_PEPE = "Moskowitz-Pepe z"
    KOSINSKI = "Kosinski chi-square"
    LEISENRING = "Leisenring chi-square"
    SCORE_Z = "Score z"
    SCORE_T = "Score t"
    SCORE_CHI_SQUARE = "Score chi-square"
    SCORE_F = "Score F"  # the square of a t
    MCNEMAR = "McNemar chi-square"
    EXACT_MCNEMAR = "Exact McNemar"
    EXACT_BINOMIAL = "Exact binomial"
    # Of subgroups, and of a model
    HOMOGENEITY = "Homogeneity chi-square"
    HOMOGENEITY_BY_F = "Homogeneity Q, by F"
    MODEL_FIT = "T1 x T2 score"
    # These serve only as cross-checks.
    BETTER_THAN_CHANCE = "n R²"
    MOVER_LIMIT = "MOVER limit"
    NO_FAILURE = "No failure"
