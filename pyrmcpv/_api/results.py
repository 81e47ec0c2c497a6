"""The results that users hold. They ask `_analysis` for numbers, and `_report` to arrange them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

from .._analysis import accuracy, estimates, gather, models, subgroups
from .._analysis.analysis import Analysis, by_wls
from .._analysis.findings import NOT_TESTED, Findings, IndividualTest, Tables, individual_tests
from .._analysis.further import with_further_analyses
from .._analysis.one_sided import one_sided
from .._analysis.options import Extras, Margin, ReportOptions, checked_extras
from .._analysis.pair import Pair
from .._analysis.region import ConfidenceRegion, confidence_region
from .._common import checks
from .._common.errors import unsupported, warn
from .._common.format import SMALLEST_P, format_p
from .._common.keywords import check_keywords, keywords_checked
from .._common.notices import Notice, of_severity, without_repetition
from .._common.options import Wording, in_python
from .._common.public import public
from .._inference.cells import Array
from .._inference.hypothesis import HypothesisTest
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
                text += " Each of its pairs has one, as in result.pairs[0]."
            raise AttributeError(text, name=name, obj=self)

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        options = analysis.options
        self._analysis, self.study = analysis, analysis.study
        self.method, self.individual = options.method, options.individual
        self.adjust, self.main_effects = options.adjust, options.main_effects
        self.alpha, self.prevalence = options.alpha, options.prevalence
        self.case_control = options.case_control
        self._saved: Mapping[str, Any] = {}  # the report's options, from an analysis file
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
        """Give the study's measures, their differences and their ratios, with confidence limits.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interval : {"score", "exact", "mover", "wald"}, optional
            The kind of confidence interval. `Comparison` explains the kinds and the default.

        Returns
        -------
        pandas.DataFrame
            The rows are indexed by the measure and the term, such as ``("PPV", "difference")``. The
            columns include ``estimate``, ``lower`` and ``upper``.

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
        """Make a one-sided test, or a test of non-inferiority, of each of the study's measures.

        Parameters
        ----------
        margin : float, or mapping of measure to float
            The non-inferiority margin, as a proportion. It is one number for every measure, or one
            for each, as in ``{"ppv": 0.1, "npv": 0.005}``. With 0, it is a test of superiority.
        alternative : {"greater", "less"}
            With "greater", the aim is to show that test 1 minus test 2 is above ``-margin``. With
            "less", the aim is to show that it is below ``margin``.
        prevalence : float, optional
            Test the predictive values at this prevalence instead of the study's own.
        one_sided_alpha : float, optional
            The significance level of these tests, such as 0.025. By default it is the result's
            alpha.

        Returns
        -------
        pandas.DataFrame
            A row for each measure, with the difference, its limits, the p-value and the
            ``verdict``. The p-values are not adjusted for multiple comparisons.

        Notes
        -----
        The limits are those of a two-sided interval at the level ``1 - 2 * one_sided_alpha``, and
        they invert the test. With ``method="score"`` it is the score test. With the exact McNemar
        test it is exact at a margin of 0. With the other methods it is a Wald test, whose verdict
        is "unconfirmed" if the MOVER limit does not agree.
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
        """Give the values and their differences within each subgroup.

        A subgroup, or pattern, is a combination of the levels of the categorical covariates.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interval : {"score", "exact", "mover", "wald"}, optional
            The kind of confidence interval. `Comparison` explains the kinds and the default.

        Returns
        -------
        pandas.DataFrame
            The rows are indexed by the pattern, the measure and the term. The last rows, of the
            pattern "All", test whether each difference varies between the subgroups.
        """
        extras = self._extras(level=level, interval=interval)
        of_pair = partial(subgroups.by_pattern, extras=extras)
        return self._frame(of_pair, "pattern", "measure", "term")

    @keywords_checked
    def at_prevalence(self, prevalence: float, *, level: float | None = None) -> DataFrame:
        """Give the predictive values in a population that has another prevalence.

        This assumes that the sensitivities and specificities are the same in that population.

        Parameters
        ----------
        prevalence : float
            The prevalence, between 0 and 1. It is taken to be known without error.
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.

        Returns
        -------
        pandas.DataFrame
            The predictive values and their comparisons, indexed by the measure and the term.
        """
        extras = self._extras(level=level, prevalence=checks.probability(prevalence, "prevalence"))

        def of_pair(pair: Pair) -> Tables:
            return Tables(at_prevalence=estimates.at_stated_prevalence(pair, extras))

        return self._frame(of_pair, "measure", "term")

    @keywords_checked
    def accuracy(self, *, level: float | None = None, interval: str | None = None) -> DataFrame:
        """Give the prevalence, and the usual measures that are not the study's own.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interval : {"score", "exact", "mover", "wald"}, optional
            The kind of confidence interval. `Comparison` explains the kinds and the default.

        Returns
        -------
        pandas.DataFrame
            Measures such as the sensitivity and the likelihood ratios, indexed by the measure and
            the term. The p-values of their comparisons are not adjusted.
        """
        extras = self._extras(level=level, interval=interval)
        return self._frame(partial(accuracy.accuracy, extras=extras), "measure", "term")

    @keywords_checked
    def adjusted(self, *, level: float | None = None, interaction: bool = False) -> DataFrame:
        """Give the odds ratio of a correct result, adjusted for the covariates.

        The ratio is of test 1 over test 2.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interaction : bool
            Let the odds ratio depend on the covariates. The first row is then the odds ratio at the
            first level of each categorical covariate, and at 0 for a continuous one. Further rows
            say how its logarithm changes with each covariate.

        Returns
        -------
        pandas.DataFrame
            The odds ratio for each of the study's measures, with its limits and its Wald test.
        """
        interaction, extras = checks.flag(interaction, "interaction"), self._extras(level=level)
        of_pair = partial(models.adjusted, extras=extras, interaction=interaction)
        return self._frame(of_pair, "measure", "term")

    @keywords_checked
    def confidence_region(
        self, *, level: float | None = None, interval: str | None = None
    ) -> ConfidenceRegion:
        """Give the joint confidence region of the differences in PPV and in NPV.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interval : {"score", "mover", "wald"}, optional
            The "score" region leaves out the origin exactly when the score test rejects. The
            "mover" ellipse does so when the WLS test rejects. The "wald" ellipse uses this result's
            own covariance matrix.

        Returns
        -------
        ConfidenceRegion
            It has ``center``, ``covariance``, ``warnings``, ``contains()`` and ``boundary()``.
        """
        region = confidence_region(self._analysis, self._extras(level=level, interval=interval))
        for notice in region.notices:
            warn(notice)
        return region

    @keywords_checked
    def coefficients(self, *, level: float | None = None) -> DataFrame:
        """Give the coefficients of the logistic model of the regression method.

        Parameters
        ----------
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.

        Returns
        -------
        pandas.DataFrame
            A row for each coefficient, on the scale of the log odds. The first level of each
            categorical covariate is its reference.
        """
        extras = self._extras(level=level)
        return self._frame(
            lambda pair: Tables(coefficients=models.coefficients(pair, extras)), "label"
        )

    def summary(self, **options: Unpack[ReportOptions]) -> Summary:
        """Write the report, with its conclusion, tables and a paragraph on the methods.

        Parameters
        ----------
        **options
            Each of these is optional:

            - ``level`` and ``interval`` choose the confidence intervals, as in
              `confidence_intervals`.
            - ``prevalence`` adds the table of `at_prevalence`. With a margin, non-inferiority is
              then tested at that prevalence too.
            - ``margin`` or ``alternative`` adds the tests of `one_sided`.
            - ``goal``, as in ``{"sensitivity": 0.85}``, tests whether each test exceeds that value.
            - ``one_sided_alpha`` is the significance level for a margin or a goal.
            - ``adjusted=True`` adds the table of `adjusted`.
            - ``logistic=True`` adds the table of `coefficients`.
            - ``decimals`` gives every percentage this many decimals. A limit gets more if it would
              print as its bound. The numbers of `to_frame` and `to_dict` are never rounded.

        Returns
        -------
        Summary
            A string, which a notebook shows as tables. It also has ``to_markdown()``, ``to_html()``
            and ``to_docx(path)``.
        """
        check_keywords(options, Result.summary, ReportOptions)
        blocks = summary_blocks(findings_of(self, every_pattern=False, **options))
        source = self.study.provenance.source
        return Summary(blocks, source.path if source else "")

    def to_frame(self, **options: Unpack[ReportOptions]) -> DataFrame:
        """Give every number of the report in one table.

        Parameters
        ----------
        **options
            The options of `summary`.

        Returns
        -------
        pandas.DataFrame
            A row for each estimate or test. Select rows by the columns ``table``, ``measure``,
            ``term`` and ``pattern``, and not by their position.
        """
        check_keywords(options, Result.to_frame, ReportOptions)
        findings = findings_of(self, every_pattern=True, **options)
        if options.get("decimals") is not None:
            warn(Notice("not-rounded", "The frame keeps every digit, whatever decimals says."))
        return export.frame(all_rows(findings))

    def to_dict(self, **options: Unpack[ReportOptions]) -> dict[str, Any]:
        """Give every number and setting in a form that can be saved as JSON.

        Parameters
        ----------
        **options
            The options of `summary`.

        Returns
        -------
        dict
            It holds only strict JSON values, so a number that is not defined is None. This is the
            form in which to keep a result.
        """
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
        margin: Margin | None = None,
        alternative: str | None = None,
        goal: Margin | None = None,
        one_sided_alpha: float | None = None,
    ) -> Any:
        """Draw the study's measures, their differences, or the predictive values by prevalence.

        It needs Matplotlib, which comes with the extra ``plot``.

        Parameters
        ----------
        kind : str, optional
            One plot: "forest", "region", "differences", "endpoints", "prevalence" or "subgroups".
            "both" draws the forest plot, and beside it the endpoints, the joint region or the
            differences: the first that the study has. It is the default, unless `ax` is a single
            Axes, which gets the endpoints or the forest plot. "all" is the figure of the report.
        ax : Axes or sequence of Axes, optional
            Where to draw each plot. By default, a new figure is made. Each measure needs its own
            scale, so the space of an Axes is divided between the measures.
        level : float, optional
            The confidence level. By default it is ``1 - alpha``.
        interval : {"score", "exact", "mover", "wald"}, optional
            The kind of confidence interval. `Comparison` explains the kinds and the default.
        margin, alternative, goal, one_sided_alpha : optional
            The endpoints to draw, as in `summary`.

        Returns
        -------
        Axes or ndarray of Axes
            The Axes of each plot. It is an array for "both" and "all".
        """
        endpoints = {"margin": margin, "alternative": alternative, "goal": goal}
        has_endpoints = any(value is not None for value in endpoints.values())
        if has_endpoints and kind not in (None, "both", "all", "endpoints"):
            unsupported(f"A plot of the kind {kind!r} shows no margin or goal.")
        findings = findings_of(
            self,
            every_pattern=False,
            level=level,
            interval=interval,
            one_sided_alpha=one_sided_alpha,
            **endpoints,
        )
        return plot(findings, kind, ax)


@public()
class SingleTest(Result):
    """The values and intervals of one test alone, as `compare` returns them.

    It has the tables, report and figure of a `Comparison`. As nothing is compared, it has no global
    test, and margins and adjustments are refused.

    Attributes
    ----------
    estimates, standard_errors : ndarray
        The PPV and the NPV, and their standard errors. One that the design cannot give is NaN.
    warnings : tuple of str
        The text of each `ModelWarning`.
    notices : tuple of Notice
        Every warning, caution and note, each with its ``code``, ``severity`` and ``text``.
    study : Study
        What was analysed.
    method, individual, adjust, main_effects, alpha, prevalence, case_control
        The options of `compare` that were used.
    """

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
        pvalue = f"<{SMALLEST_P}" if self.pvalue <= SMALLEST_P else f"={format_p(self.pvalue)}"
        name = type(self).__name__
        return f"{name}(method={self.method!r}, statistic={self.statistic:.4f}, pvalue{pvalue})"


@public()
class Comparison(Tested):
    """The comparison of two tests, as `compare` returns it.

    Attributes
    ----------
    statistic, df, pvalue : number
        The global test. With ``method="exact"``, the statistic is Wu's.
    significant : bool
        Whether the global test rejects.
    confirmed : bool
        Whether it rejects, and every cross-check that applies agrees.
    estimates, standard_errors, covariance : ndarray
        In the order ppv1, npv1, ppv2, npv2. A value that the design cannot give is NaN.
    measures : dict
        The test of each of the study's measures, by its name, such as "f1". A test has the
        ``difference`` (test 1 minus test 2), its ``standard_error``, ``statistic``, ``pvalue``,
        ``adjusted_pvalue``, ``significant`` and ``confirmed``. The statistic is z for the tests
        "wald" and "ratio", and otherwise it is a chi-square.
    ppv, npv
        The tests of the predictive values. Their numbers are NaN if the study is not about them.
    warnings : tuple of str
        The text of each `ModelWarning`.
    notices : tuple of Notice
        Every warning, caution and note, each with its ``code``, ``severity`` and ``text``.
    study : Study
        What was analysed.
    method, individual, adjust, main_effects, alpha, prevalence, case_control
        The options of `compare` that were used.

    Notes
    -----
    Several methods take an ``interval``, which is the kind of confidence interval:

    - "score" agrees with the score tests, and is the default with them.
    - "exact" gives Clopper-Pearson limits for single proportions, and score limits otherwise.
    - "mover" combines Wilson's intervals. It is the default with the other tests.
    - "wald" is the textbook interval, from this result's own covariance matrix.
    """

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        self._pair = analysis.pair

    # These are computed when they are first used, because a loop over tables often needs only Q.

    @cached_property
    def measures(self) -> dict[str, IndividualTest]:  # type: ignore[override]
        tests = individual_tests(self._analysis)
        return {measure.name.lower(): test for measure, test in tests.items()}

    @cached_property
    def ppv(self) -> IndividualTest:  # type: ignore[override]
        return self.measures.get("ppv", NOT_TESTED)

    @cached_property
    def npv(self) -> IndividualTest:  # type: ignore[override]
        return self.measures.get("npv", NOT_TESTED)

    @cached_property
    def estimates(self) -> Array:  # type: ignore[override]
        return self._pair.predictive_values.values[:, 0].copy()

    @cached_property
    def covariance(self) -> Array:  # type: ignore[override]
        return self._pair.predictive_values.covariance()[..., 0]

    @cached_property
    def standard_errors(self) -> Array:  # type: ignore[override]
        return self.covariance.diagonal() ** 0.5

    @cached_property
    def wls(self) -> Comparison | None:  # type: ignore[override]
        """After the regression method, the model-free analysis of the same counts, or None."""
        analysis = by_wls(self._analysis)
        return Comparison(analysis) if analysis else None

    @cached_property
    def pairs(self) -> list[Comparison]:  # type: ignore[override]
        """A list of just this comparison, so that one loop serves any number of tests."""
        return [self]

    @cached_property
    def fit(self) -> HypothesisTest | None:  # type: ignore[override]
        """After the regression method, the test of the logistic model's fit, or None.

        It has a ``statistic``, ``df`` and ``pvalue``.
        """
        return self._pair.fit


@public()
class MultipleComparison(Tested):
    """The comparison of three or more tests, as `compare` returns it.

    Its tables, report and figure show all the tests, as those of a `Comparison` show two.

    Attributes
    ----------
    statistic, df, pvalue : number
        The global test. With ``method="exact"``, the statistic is Wu's.
    significant : bool
        Whether the global test rejects.
    confirmed : bool
        Whether it rejects, and every cross-check that applies agrees.
    pairs : list of Comparison
        The comparison of each pair. Their p-values are adjusted together, and a difference counts
        as significant only if the global test rejects too.
    failed : dict
        For each pair of names that could not be analysed, the reason.
    against : str or None
        The test with which each of the others was compared, if one was named.
    warnings : tuple of str
        The text of each `ModelWarning`.
    notices : tuple of Notice
        Every warning, caution and note, each with its ``code``, ``severity`` and ``text``.
    study : Study
        What was analysed.
    method, individual, adjust, main_effects, alpha, prevalence, case_control
        The options of `compare` that were used.
    """

    def __init__(self, analysis: Analysis, notices: Sequence[Notice] | None = None) -> None:
        super().__init__(analysis, notices)
        self.pairs = [Comparison(analysis.of_pair(pair)) for pair in analysis.pairs]


def findings_of(
    result: Result, wording: Wording = in_python, /, *, every_pattern: bool, **options: Any
) -> Findings:
    """What a report with these options says. Any warnings that they add are issued."""
    given = {name: value for name, value in options.items() if value is not None}
    extras, known = result._extras(**{**result._saved, **given}), result._notices
    found = gather.gather(result._analysis, extras, known, wording, every_pattern=every_pattern)
    found = with_further_analyses(found)
    for notice in of_severity(found.notices, "warning"):
        if notice not in known:
            warn(notice)
    return found
