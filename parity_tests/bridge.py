"""Running r_reference through rpy2, and measuring how far its numbers are from Python's."""

import warnings
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError

ROOT = Path(__file__).parents[1]

# R's optimisers set these, not Python: multinom stops about 1e-6 short of the maximum, and further
# when an empty (T1, T2, X) cell puts the maximum at infinity. Closed formulas differ by rounding.
TOLERANCE = {"occupied": 1e-5, "sparse": 1e-4, "closed form": 1e-8}
MOST_R_FAILURES = 0.01  # of the tables in one test

_CAPTURE = """function(code) {
  doubts <- character()
  printed <- capture.output(value <- withCallingHandlers(
    tryCatch(eval(parse(text = code), globalenv()), error = identity),
    warning = function(w) {
      doubts <<- c(doubts, conditionMessage(w))
      invokeRestart("muffleWarning")
    }))
  error <- character()
  if (inherits(value, "error")) error <- c(class(value)[1], conditionMessage(value))
  numbers <- Filter(is.numeric, if (is.list(value)) unclass(value) else list(value = value))
  list(lapply(numbers, function(x) as.numeric(t(x))), printed, doubts, error)
}"""
_KINDS = {InvalidInputError: "rmcpv_invalid_input", NotEstimableError: "rmcpv_not_estimable"}


class Answer(NamedTuple):
    numbers: dict
    warnings: list
    error: tuple  # (kind, message), or ()
    printed: str = ""


class R:
    def __init__(self):
        from rpy2 import robjects

        robjects.r("lapply(c('nnet', 'geepack', 'survey'), loadNamespace)")
        robjects.r["source"](str(ROOT / "parity_tests" / "designs.R"))
        for name in ("rmcpv.R", "pooled_tests.R", "score.R", "readers.R"):
            robjects.r["source"](str(ROOT / "r_reference" / name))
        self._capture = robjects.r(_CAPTURE)

    def __call__(self, code):
        numbers, printed, doubts, error = self._capture(code)
        names = numbers.names if len(numbers) else []
        values = {name: np.array(list(x)) for name, x in zip(names, numbers, strict=True)}
        return Answer(values, list(doubts), tuple(error), "".join(f"{line}\n" for line in printed))


def arguments(values):
    return ", ".join(map(repr, np.ravel(values).tolist()))


def matrix(counts):
    return f"matrix(c({arguments(counts)}), ncol = 8, byrow = TRUE)"


def in_python(function, *args, **options):
    """The same kind of answer as R gives, under R's names."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        try:
            result = function(*args, **options)
        except (InvalidInputError, NotEstimableError) as error:
            return Answer({}, [], (_KINDS[type(error)], str(error)))
    numbers = {
        name: np.ravel(getattr(result, name))
        for name in ("estimates", "covariance", "statistic", "pvalue")
    }
    names = {"z": "statistic", "z_pvalue": "pvalue", "adjusted_pvalue": "adjusted_pvalue"}
    for name, attribute in names.items():
        numbers[name] = np.array([getattr(test, attribute) for test in (result.ppv, result.npv)])
    numbers["counts"] = result.study.counts.ravel()
    return Answer(numbers, [str(warning.message) for warning in caught], ())


def distance(quantity, own, reference):
    """Estimates absolutely, covariances against the largest, the rest against max(|x|, 1).

    P-values are compared as logarithms, or every small one would agree with every other.
    """
    assert own.shape == reference.shape
    if quantity.endswith("pvalue"):
        own, reference = (np.log(np.maximum(p, 1e-300)) for p in (own, reference))
    scale = np.abs(reference).max() if quantity == "covariance" else np.maximum(abs(reference), 1)
    return float(np.max(np.abs(own - reference) / scale))


def occupancy(counts):
    counts = np.reshape(counts, (-1, 2, 4))
    return "occupied" if counts.sum(axis=1).all() else "sparse"


class Ledger:
    """Holds each comparison to its tolerance, and remembers the worst."""

    def __init__(self):
        self.largest = defaultdict(dict)
        self.compared, self.refused, self.r_failures = Counter(), 0, []

    def check(self, group, kind, own, reference, label):
        """Return whether R's optimiser failed, in which case there is nothing to compare."""
        if reference.error[:1] == ("rmcpv_optimiser_failed",):
            self.r_failures.append(f"{label}: {reference.error[1]}")
            return True
        assert own.error == reference.error, label
        if own.error:
            self.refused += 1
            return False
        shared = [name for name in own.numbers if name in reference.numbers and name != "counts"]
        assert {"statistic", "pvalue"} <= set(shared)
        self.compared[group, kind] += 1
        for name in shared:
            gap = distance(name, own.numbers[name], reference.numbers[name])
            self.largest[group, kind][name] = max(gap, self.largest[group, kind].get(name, 0))
            assert gap <= TOLERANCE[kind], f"{name} differs by {gap:.1e} for {label}"
        return False

    def lines(self):
        names = ("estimates", "covariance", "statistic", "pvalue", "z", "z_pvalue")
        names += ("adjusted_pvalue",)
        yield f"{'':38}tables" + "".join(f"{name[:10]:>11}" for name in names)
        for key, gaps in sorted(self.largest.items()):
            cells = "".join(f"{gaps[name]:11.1e}" if name in gaps else " " * 11 for name in names)
            yield f"{', '.join(key):38}{self.compared[key]:6}{cells}"
        yield f"Refused by both, for the same reason: {self.refused}"
        yield f"Tables on which R's optimiser failed: {len(self.r_failures)}"
        yield from self.r_failures
