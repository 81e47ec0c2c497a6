"""Everything that a report says about an analysis, finished."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .._covariates import stratum_of
from .._format import in_words
from .._inference.measures import CONDITIONAL, LIKELIHOOD_RATIOS, PREDICTIVE, PREVALENCE, identified
from .._inference.sample import UNVERIFIED
from .._study import Study
from . import accuracy, models, tables
from . import subgroups as patterns
from .options import Extras, Options
from .pair import Pair, analyse_pair
from .refusals import name_cells, require_design
from .rows import NO_LIMIT, UNCONFIRMED, Row
from .several import Several, analyse_several

Analysis: TypeAlias = Pair | Several
MAX_PATTERNS_SHOWN = 50


def analyse_study(study: Study, options: Options) -> Analysis:
    require_design(study)
    return (analyse_pair if len(study.tests) == 2 else analyse_several)(study, options)


def pairs_of(analysis: Analysis) -> Sequence[Pair]:
    return analysis.pairs if isinstance(analysis, Several) else [analysis]


def misleading_pooling(analysis: Analysis) -> list[str]:
    """The reversals that go against a significant result."""
    return [
        sentence
        for pair in pairs_of(analysis)
        if pair.verdicts.significant[1:].any()
        for name, sentence in patterns.reversals(pair).items()
        if pair.tests[name == "NPV"].significant
    ]


def of_each_pair(analysis: Analysis, table: Callable[[Pair], Sequence[Row]]) -> list[Row]:
    """One table for the whole study."""
    pairs = pairs_of(analysis)
    return _merged(analysis.study, pairs, [table(pair) for pair in pairs])


def _merged(study: Study, pairs: Sequence[Pair], parts: Sequence[Sequence[Row]]) -> list[Row]:
    """The pairs' rows, with each test's own values once, numbered as in the study."""
    if len(study.tests) == 2:
        return list(parts[0])
    merged: dict[tuple[object, ...], Row] = {}
    for pair, rows in zip(pairs, parts, strict=True):
        for row in rows:
            owner: object = None if row.term == "all" else pair.study.tests
            if row.term in ("test1", "test2"):
                owner = study.tests.index(row.label or "")
                row = row._replace(term=f"test{owner + 1}")
            elif row.table == "global":
                row = row._replace(term="pair", label=" and ".join(pair.study.tests))
            merged.setdefault((row.table, row.pattern, row.measure, row.term, owner), row)
    first: dict[tuple[object, ...], int] = {}  # the order in which tables and measures appear

    def order(key: tuple[object, ...]) -> tuple[int, ...]:
        place = [first.setdefault(key[:depth], len(first)) for depth in (1, 2, 3)]
        return *place, key[4] if isinstance(key[4], int) else len(study.tests)

    return [merged[key] for key in sorted(merged, key=order)]


def warnings_in(rows: Sequence[Row]) -> list[str]:
    """The notes that are reasons for doubt."""
    notes = [
        NO_LIMIT if NO_LIMIT in row.note else row.note
        for row in rows
        if row.note
        and (
            NO_LIMIT in row.note
            or (row.table == "one-sided" and row.verdict == UNCONFIRMED)
            or (row.table == "adjusted" and row.estimate is None)
        )
    ]
    return list(dict.fromkeys(notes))


@dataclass(frozen=True, eq=False)
class Findings:
    analysis: Analysis
    extras: Extras
    rows: list[Row]
    warnings: tuple[str, ...]
    remarks: tuple[str, ...]  # what a reader must know to read the conclusion rightly
    parts: tuple[Findings, ...] = ()  # for three or more tests, those of each pair

    @property
    def study(self) -> Study:
        return self.analysis.study

    @property
    def options(self) -> Options:
        return self.analysis.options

    @property
    def pairs(self) -> Sequence[Findings]:
        return self.parts or [self]

    @property
    def pair(self) -> Pair:
        """The analysis, if it is of two tests."""
        assert isinstance(self.analysis, Pair)
        return self.analysis

    def table(self, name: str) -> list[Row]:
        return [row for row in self.rows if row.table == name]


def gather(
    analysis: Analysis, extras: Extras, warnings: Sequence[str], *, every_pattern: bool
) -> Findings:
    """The standard tables, and those that the `extras` ask for."""
    study, parts = analysis.study, []
    if isinstance(analysis, Several):
        pairs = analysis.pairs
        parts = [gather(p, extras, p.warnings, every_pattern=every_pattern) for p in pairs]
        rows = tables.global_tests(analysis) + _merged(study, pairs, [p.rows for p in parts])
    else:
        rows = _rows(analysis, extras, every_pattern)
    remarks = _remarks(study, rows)
    remarks += [s for pair in pairs_of(analysis) for s in patterns.reversals(pair).values()]
    warnings = tuple(dict.fromkeys([*warnings, *warnings_in(rows)]))
    remarks = [remark for remark in remarks if remark not in warnings]
    return Findings(analysis, extras, rows, warnings, tuple(remarks), tuple(parts))


def _rows(pair: Pair, extras: Extras, every_pattern: bool) -> list[Row]:
    study = pair.study
    if extras.interval == "score" and not pair.options.prevalence:  # one search for two tables
        measures = identified(PREDICTIVE + CONDITIONAL + LIKELIHOOD_RATIOS, pair.design.unknown)
        quantities = [q for measure in measures for q in measure.quantities]
        if pair.design.unknown is None:
            quantities.insert(8, PREVALENCE)
        pair.score.limits(quantities, extras.tail)
    rows = tables.global_tests(pair) + tables.predictive_values(pair, extras)
    if len(study.covariates) > len(study.continuous):
        listed = every_pattern or stratum_of(study).max() < MAX_PATTERNS_SHOWN
        rows += patterns.by_pattern(pair, extras, listed=listed)
    rows += accuracy.accuracy(pair, extras)
    if extras.prevalence:
        rows += tables.at_stated_prevalence(pair, extras)
    if extras.margin is not None:
        rows += tables.one_sided(pair, extras, stated=False)
        if extras.prevalence not in (None, pair.options.prevalence):
            rows += tables.one_sided(pair, extras, stated=True)
    if extras.adjusted:
        rows += models.adjusted(pair, extras)
    return rows + models.coefficients(pair, extras) if extras.logistic else rows


def _corrected_for(study: Study) -> int:
    """How many unverified the verified of their cells stand for."""
    records = study._records
    return int(records.size[records.status == UNVERIFIED].sum() - study.never_verified.size.sum())


def _remarks(study: Study, rows: Sequence[Row]) -> list[str]:
    values: dict[str | None, list[float]] = {}
    for row in rows:
        if row.table == "overall" and row.is_value:
            values.setdefault(row.label, []).append(row.estimate or 0)
    remarks = [
        f"{name} does worse than chance: check which of its codes is positive."
        for name, both in values.items()
        if len(both) == 2 and sum(both) < 1 - 1e-12
    ]
    if unverified := study.corrected and _corrected_for(study):
        also = f" and on {in_words([*study.covariates])}" if study.covariates else ""
        remarks.append(
            f"The estimates are corrected for {unverified} unverified. That assumes that "
            f"verification depended only on the tests' results{also}, which the data cannot check."
        )
    if study.screen_positive:
        lost = study.never_verified
        cause = "Nobody in the data is negative on every test."
        if len(lost.size):
            cause = f"Nobody was verified among: {name_cells(study, lost)}."
        remarks.append(
            f"{cause} So this is a screen-positive study. It identifies the PPVs and the ratios "
            "of true and of false positive rates, but no NPV, sensitivity or specificity."
        )
    return remarks
