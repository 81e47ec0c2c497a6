"""The keys of a study's further studies. Each of those counts the same rows in another way."""

from typing import NamedTuple

SUBGROUPS, INDETERMINATE, YIELD = "subgroups", "indeterminate", "yield"
# How a main analysis may treat indeterminate results, and what a report then says of them.
TREATMENTS = {
    "positive": "counted as positive",
    "negative": "counted as negative",
    "wrong": "counted as wrong",
    "drop": "left out",
}
# The further analyses of indeterminate results, by their treatments.
VARIATIONS = {"positive": "as positive", "negative": "as negative", "drop": "dropped"}


class Further(NamedTuple):
    """In the study of the yield everybody is diseased, and a definite result is positive."""

    kind: str
    name: str = ""  # of a variation, or of the factor that is its study's first covariate
