"""The results that users hold. They ask `_analysis` for numbers, and `_report` to arrange them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

from .._analysis import accuracy, estimates, gather, models, subgroups
from .._analysis.analysis import Analysis, by_wls
from .._analysis.findings import NOT_TESTED, Findings, IndividualTest, Tables, individual_tests
from .._analysis.one_sided import one_sided
from .._analysis.options import Extras, Margin, ReportOptions, checked_extras
from .._analysis.pair import Pair
from .._analysis.region import ConfidenceRegion, confidence_region
from .._common import checks
from .._common.errors import warn
from .._common.format import format_p
from .._common.keywords import check_keywords, keywords_checked
from .._common.notices import Notice, of_severity, without_repetition
from .._common.options import Wording, in_python
from .._inference.cells import Array
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import NPV, PPV
from .._report import export
from .._report.figure import plot
from .._report.rows import all_rows, table_rows
from .._report.summary import Summary, summary_blocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Unpack


class Result:
    """The tables, report and figure of a study of any number of tests."""

    # The kind of result depends on the study, which a type checker cannot see. So the members of
    # every kind are declared here, and asking for one that does not apply gives a clear error.
    statistic: float
    df: int
    pvalue: float
    significant: bool
    confirmed: bool
    estimates: Array
    standard_errors: Array
    covariance: Array
    measures: dict[str, IndividualTest]
    ppv: IndividualTest
    npv: IndividualTest
    wls: Comparison | None
    fit: HypothesisTest | None
    pairs: list[Comparison]
    failed: dict[tuple[str, ...], str]
    against: str | None

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattr__(self, name: str) -> NoReturn:
            text = f"A {type(self).__name__} has no {name!r}."
            if name in Result.__annotations__ and isinstance(self, MultipleComparison):
                text += " Each of its pairs has, as in result.pairs[0]."
            raise AttributeError(text, name=name, obj=self)

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        options = analysis.options
        self._analysis, self.study = analysis, analysis.study
        self.method, self.individual = options.method, options.individual
        self.adjust, self.main_effects = options.adjust, options.main_effects
        self.alpha, self.prevalence = options.alpha, options.prevalence
        self.case_control = options.case_control
        self._notices = without_repetition(analysis.notices) if notices is None else notices
        self.notices = (*self._notices, *self.study.notices)
        self.warnings = tuple(notice.text for notice in of_severity(self.notices, "warning"))

    def _extras(self, **options: Any) -> Extras:
        return checked_extras(self._analysis.design, self._analysis.options, **options)

    def _frame(self, of_pair: Callable[[Pair], Tables], *keys: str) -> DataFrame:
        """One of the report's tables, indexed by these columns."""
        analysis = self._analysis
        tables = gather.together(analysis, [of_pair(pair) for pair in analysis.pairs])
        for notice in of_severity(without_repetition(tables.notices), "warning"):
            warn(notice)
        if analysis.has_several_tests:
            keys = (*keys, "label")
        return export.indexed(table_rows(tables, self.study.tests), *keys)

    @keywords_checked
    def confidence_intervals(
        self, *, level: float | None = None, interval: str | None = None
    ) -> DataFrame:
        """The study's measures, their differences and their ratios, with confidence limits.

        Examples
        --------
        >>> from pyrmcpv import compare, datasets
        >>> table = compare(datasets.colorectal(), method="score").confidence_intervals()
        >>> table.loc[("NPV", "difference"), ["estimate", "lower", "upper"]].astype(float).round(3)
        estimate    0.152
        lower       0.087
        upper       0.231
        Name: (NPV, difference), dtype: float64
        """
        extras = self._extras(level=level, interval=interval)
        return self._frame(
            partial(gather.own_measures, self._analysis, extras=extras), "measure", "term"
        )

    @keywords_checked
    def one_sided(
        self,
        *,
        margin: Margin = 0,
        alternative: str = "greater",
        prevalence: float | None = None,
        one_sided_alpha: float | None = None,
    ) -> DataFrame:
        """One-sided or non-inferiority tests of each of the study's measures, not adjusted.

        "greater" seeks to show that test 1 - test 2 > -margin, and "less" that it is < margin.
        `margin` is one number, or maps measures to theirs, as in ``{"ppv": 0.1, "npv": 0.005}``.
        They are at `prevalence`, if that is given. The limits are those of a ``1 - 2 alpha``
        interval. After score tests both are score. Otherwise they are a z test and MOVER limits,
        and a `ModelWarning` is issued if the test rejects and the limit does not bear it out.
        """
        extras = self._extras(
            margin=margin,
            alternative=alternative,
            prevalence=prevalence,
            one_sided_alpha=one_sided_alpha,
        )
        of_pair = partial(one_sided, extras=extras, stated=prevalence is not None)
        return self._frame(of_pair, "measure")

    @keywords_checked
    def by_pattern(self, *, level: float | None = None, interval: str | None = None) -> DataFrame:
        """The values and differences within each pattern of the categorical covariates.

        The last rows, of the pattern "All", test whether each difference varies between patterns.
        """
        extras = self._extras(level=level, interval=interval)
        of_pair = partial(subgroups.by_pattern, extras=extras)
        return self._frame(of_pair, "pattern", "measure", "term")

    @keywords_checked
    def at_prevalence(self, prevalence: float, *, level: float | None = None) -> DataFrame:
        """The predictive values at a known prevalence, from the pooled accuracy."""
        extras = self._extras(level=level, prevalence=checks.probability(prevalence, "prevalence"))

        def of_pair(pair: Pair) -> Tables:
            return Tables(at_prevalence=estimates.at_stated_prevalence(pair, extras))

        return self._frame(of_pair, "measure", "term")

    @keywords_checked
    def accuracy(self, *, level: float | None = None, interval: str | None = None) -> DataFrame:
        """The prevalence and the measures other than the study's own, with comparisons."""
        extras = self._extras(level=level, interval=interval)
        return self._frame(partial(accuracy.accuracy, extras=extras), "measure", "term")

    @keywords_checked
    def adjusted(self, *, level: float | None = None, interaction: bool = False) -> DataFrame:
        """The odds ratio of a correct result, test 1 over test 2, adjusted for the covariates.

        With `interaction`, the odds ratio is that at each factor's first level and at 0 for a
        number, and further rows say how its log changes with each covariate.
        """
        interaction, extras = checks.flag(interaction, "interaction"), self._extras(level=level)
        of_pair = partial(models.adjusted, extras=extras, interaction=interaction)
        return self._frame(of_pair, "measure", "term")

    @keywords_checked
    def confidence_region(
        self, *, level: float | None = None, interval: str | None = None
    ) -> ConfidenceRegion:
        """The joint confidence region of the two differences.

        The "score" region leaves out the origin exactly when the score test rejects, and the
        "mover" ellipse when the WLS test does. The "wald" ellipse uses this result's covariance.
        """
        region = confidence_region(self._analysis, self._extras(level=level, interval=interval))
        for notice in region.notices:
            warn(notice)
        return region

    @keywords_checked
    def coefficients(self, *, level: float | None = None) -> DataFrame:
        """The coefficient table of the fitted logistic model, on the log-odds scale."""
        extras = self._extras(level=level)
        return self._frame(
            lambda pair: Tables(coefficients=models.coefficients(pair, extras)), "label"
        )

    def summary(self, **options: Unpack[ReportOptions]) -> Summary:
        """A report to read: a string that a notebook shows as tables.

        It also has ``to_markdown()``, ``to_html()`` and ``to_docx(path)``.

        Parameters
        ----------
        level, interval
            See `Comparison`.
        prevalence : float, optional
            Add `at_prevalence`, and with a margin `one_sided` at that prevalence too.
        margin, alternative : optional
            Add `one_sided`.
        adjusted : bool
            Add `adjusted`.
        logistic : bool
            Add `coefficients`.
        """
        check_keywords(options, Result.summary, ReportOptions)
        return Summary(summary_blocks(findings_of(self, every_pattern=False, **options)))

    def to_frame(self, **options: Unpack[ReportOptions]) -> DataFrame:
        """Every number as one tidy table. The options are those of `summary`."""
        check_keywords(options, Result.to_frame, ReportOptions)
        return export.frame(all_rows(findings_of(self, every_pattern=True, **options)))

    def to_dict(self, **options: Unpack[ReportOptions]) -> dict[str, Any]:
        """Every number and setting, as strict JSON values. The options are those of `summary`."""
        check_keywords(options, Result.to_dict, ReportOptions)
        return export.record(findings_of(self, every_pattern=True, **options))

    @keywords_checked
    def plot(
        self,
        *,
        kind: str | None = None,
        ax: Axes | Sequence[Axes] | None = None,
        level: float | None = None,
        interval: str | None = None,
    ) -> Any:
        """Draw the study's measures, their differences, or the predictive values by prevalence.

        Parameters
        ----------
        kind : {"both", "all", "forest", "region", "differences", "prevalence"}, optional
            "both" is the forest plot with the joint region, or with the differences if the study
            has no region. It is the default, unless `ax` is a single Axes, which gets "forest".
            "all" adds "prevalence".
        ax : Axes or sequence of Axes, optional
            Where to draw each. By default, a new figure. As each measure needs a scale, an Axes
            keeps a part of its place for the first, and new ones take the rest.

        Returns
        -------
        The Axes of each kind: an array for "both" and "all".
        """
        return plot(
            findings_of(self, every_pattern=False, level=level, interval=interval), kind, ax
        )


class SingleTest(Result):
    """The values and intervals of one test alone, as `compare` returns them.

    Attributes
    ----------
    estimates, standard_errors : ndarray
        Of its PPV and its NPV. NaN if the design does not identify one.
    """

    __module__ = "pyrmcpv"

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        values = analysis.pair.predictive_values
        self.estimates, self.standard_errors = values.values[:2, 0].copy(), values.error()[:2, 0]

    def __repr__(self) -> str:
        return f"SingleTest({self.study.tests[0]!r}, n={self.study.n})"


class Tested(Result):
    """A result that has a global test."""

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        test = analysis.global_test
        assert test is not None
        self.statistic, self.df, self.pvalue = test.statistic, test.df, test.pvalue
        self.significant, self.confirmed = test.significant, test.confirmed
        self.against = analysis.options.against
        self.failed = {names: cause.text for names, cause in analysis.failed.items()}

    def __repr__(self) -> str:
        pvalue = f"={format_p(self.pvalue)}".replace("=< ", "<")
        name = type(self).__name__
        return f"{name}(method={self.method!r}, statistic={self.statistic:.4f}, pvalue{pvalue})"


class Comparison(Tested):
    """The comparison of two tests, as `compare` returns it.

    Attributes
    ----------
    statistic, df, pvalue, significant, confirmed
        The global test. The statistic of "exact" is Wu's.
    estimates, standard_errors, covariance : ndarray
        In the order ppv1, npv1, ppv2, npv2. NaN if the design does not identify one.
    measures : dict
        The test of each of the study's measures by its name, such as "f1".
    ppv, npv
        Two of those, whose numbers are NaN if the study is not about them. A test has
        ``difference`` (test 1 - test 2), its ``standard_error``, ``statistic``, ``pvalue``,
        ``adjusted_pvalue``, ``significant`` and ``confirmed``.
    wls : Comparison or None
        After "regression", the model-free analysis of the same counts, if it is estimable.
    fit : object or None
        After "regression", the test of the logistic model's fit: ``statistic``, ``df``, ``pvalue``.
    warnings : tuple of str
        The text of each `ModelWarning`.
    study, method, individual, adjust, main_effects, alpha, prevalence
        What was analysed, and how.

    Notes
    -----
    In every method `level` is the confidence level, by default ``1 - alpha``. `interval` is
    "score", which agrees with the score tests and is their default; "mover", the default
    otherwise; or "wald", the textbook interval from this result's own covariance.
    """

    __module__ = "pyrmcpv"

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        self._pair = analysis.pair
        tests = individual_tests(analysis)
        self.measures = {measure.name.lower(): test for measure, test in tests.items()}
        self.ppv, self.npv = tests.get(PPV, NOT_TESTED), tests.get(NPV, NOT_TESTED)
        self.estimates = self._pair.predictive_values.values[:, 0].copy()
        self.covariance = self._pair.predictive_values.covariance()[..., 0]
        self.standard_errors = self.covariance.diagonal() ** 0.5

    @cached_property
    def wls(self) -> Comparison | None:  # type: ignore[override]
        analysis = by_wls(self._analysis)
        return Comparison(analysis) if analysis else None

    @cached_property
    def pairs(self) -> list[Comparison]:  # type: ignore[override]
        return [self]

    @cached_property
    def fit(self) -> HypothesisTest | None:  # type: ignore[override]
        return self._pair.fit


class MultipleComparison(Tested):
    """The comparison of three or more tests, as `compare` returns it.

    Its tables, report and figure show all the tests, as those of a `Comparison` show two.

    Attributes
    ----------
    statistic, df, pvalue, significant, confirmed
        The global test, of all the tests at once.
    pairs : list of Comparison
        Their individual p-values are adjusted together, and count only if the global test rejects.
    failed : dict
        For each pair of names that could not be analysed, the reason.
    warnings, study, method, individual, adjust, alpha, prevalence, against
        As in `Comparison`.
    """

    __module__ = "pyrmcpv"

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        self.pairs = [Comparison(analysis.of_pair(pair)) for pair in analysis.pairs]


def findings_of(
    result: Result, wording: Wording = in_python, /, *, every_pattern: bool, **options: Any
) -> Findings:
    """What a report with these options says. Any warnings that they add are issued."""
    extras, known = result._extras(**options), result._notices
    found = gather.gather(result._analysis, extras, known, wording, every_pattern=every_pattern)
    for notice in of_severity(found.notices, "warning"):
        if notice not in known:
            warn(notice)
    return found
