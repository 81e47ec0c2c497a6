"""A reason to doubt a result."""

from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    INPUT = auto()  # in how the table was read, or which rows were dropped
    UNCONFIRMED = auto()  # a second opinion does not bear out a finding
    TOO_SMALL = auto()  # for the large-sample theory that a number rests on
    DESIGN = auto()  # the study may not be of the design that it was analysed as
    MARGIN = auto()  # it is so wide that showing it says nothing
    POOLING = auto()  # the subgroups point the other way
    NOT_ESTIMABLE = auto()  # a part of the analysis has no answer
    DISAGREEMENT = auto()  # between two results


class Doubt(NamedTuple):
    kind: Kind
    text: str
    # Any p-values that the text writes as RMCPV and R do, for a report to write in its own way.
    pvalues: tuple[float, ...] = ()
