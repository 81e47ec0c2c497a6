"""Why a table cannot be analysed."""

from enum import IntEnum


class Problem(IntEnum):
    """Why a table cannot be analysed. Where several apply, the first is given."""

    NONE = 0
    NO_DISEASED = 1
    NO_HEALTHY = 2
    TEST1_NEVER_POSITIVE = 3
    TEST1_NEVER_NEGATIVE = 4
    TEST2_NEVER_POSITIVE = 5
    TEST2_NEVER_NEGATIVE = 6
    NEVER_DISAGREE = 7
    EMPTY_PATTERN = 8
    NO_CONVERGENCE = 9
    SINGULAR = 10
    NOT_IDENTIFIED = 11
    SCORE_FIT_FAILED = 12
