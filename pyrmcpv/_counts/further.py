"""The keys of a study's further studies. Each of those counts the same rows in another way."""

from typing import NamedTuple

SUBGROUPS = "subgroups"


class Further(NamedTuple):
    kind: str
    name: str  # of the factor, which is the first covariate of its study
