"""The report of `RMCPV` and `RMCPVDC`: plain ASCII, and the same text as the R reference."""

from .._analysis.pair import Pair
from .._format import fixed, format_p, p_clause, table_lines
from .._inference.cells import CELLS, VALUES

_VALUES = tuple(map(str.upper, VALUES))


def paper_report(pair: Pair) -> str:
    study, outcome, significant = pair.study, pair.outcome, pair.verdicts.significant[0, 0]
    title = "RMCPV: predictive values of two tests, with a binary covariate"
    patterns = ("Pattern 1", "Pattern 2")
    if study.seed is not None:
        title = (
            "RMCPVDC: predictive values of two tests, with a dummy covariate "
            f"(seed {study.seed}, gamma {study.gamma:.15g})"
        )
        patterns = ("X = 1", "X = 0")
    digits = 4 + len(str(study.n))  # variances shrink as 1 / n
    counts = [(name, *map(str, row)) for name, row in zip(patterns, study.counts, strict=True)]
    values = [
        (name, fixed(value, 4), fixed(error, 4))
        for name, value, error in zip(
            _VALUES, pair.values.values[:, 0], pair.values.error()[:, 0], strict=True
        )
    ]
    covariance = [
        (name, *(fixed(value, digits) for value in row))
        for name, row in zip(_VALUES, pair.values.covariance()[..., 0].tolist(), strict=True)
    ]
    alpha = pair.options.alpha
    verdict = "rejected" if significant else "not rejected"
    sections = [
        [title],
        [f"Counts (n = {study.n})", *table_lines([("", *CELLS), *counts])],
        ["Overall predictive values", *table_lines([("", "Estimate", "SE"), *values])],
        ["Covariance matrix", *table_lines([("", *_VALUES), *covariance])],
        [
            "Global test of PPV1 = PPV2 and NPV1 = NPV2",
            f"  Q = {fixed(outcome.statistic[0], 4)}, df = 2, {p_clause(outcome.pvalue[0])}",
            f"  Equality of the predictive values is {verdict} at alpha = {alpha:.15g}.",
        ],
    ]
    if significant:
        rows = [("", "Difference", "z", "p", "Holm p")]
        for name, test in zip(("PPV", "NPV"), pair.tests, strict=True):
            effect = fixed(test.difference, 4), fixed(test.statistic, 4)
            rows.append((name, *effect, format_p(test.pvalue), format_p(test.adjusted_pvalue)))
        sentences = [
            f"  {study.tests[test.difference < 0]} has the higher {kind} predictive value."
            if test.significant
            else f"  The {kind} predictive values do not differ significantly."
            for kind, test in zip(("positive", "negative"), pair.tests, strict=True)
        ]
        sections.append(["Individual tests (test 1 - test 2)", *table_lines(rows), *sentences])
    return "\n\n".join("\n".join(section) for section in sections)
