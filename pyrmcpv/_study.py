"""A study: its counts, its design, and the names that go with them."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ._common import checks
from ._common.errors import InvalidInputError, WrongCall
from ._common.keywords import check_keywords, keywords_checked
from ._common.notices import Notice
from ._common.public import public
from ._counts.covariates import checked_covariates, pattern_labels
from ._counts.further import Further
from ._counts.provenance import Provenance
from ._counts.records import UNVERIFIED, Records
from ._designs.design import Design
from ._designs.screen_positive import has_verified_negatives
from ._inference.cells import Array, cell_names
from ._input.request.wrong_calls import check_not_data, may_be_two_tables
from ._regression.dummy import RandomStream, as_stream, draw_ones

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from ._input.tabulate import Tabulation


@public()
class Study:
    """The counts of one or more tests against a reference standard, in M subgroups.

    A subgroup, or pattern, is a combination of the levels of the covariates.

    Parameters
    ----------
    counts : array_like, shape (8,) or (M, 8)
        For each pattern ``s11 s10 s01 s00 r11 r10 r01 r00``: s is diseased and r is not, and the
        digits are the results of tests 1 and 2. With one test there are 4 counts, and with
        three tests there are 16, ``s111 s110 ... r000``. The total can be at most 10**9.
    tests, disease : str, optional
        The names that reports use.
    covariates : mapping of name to M values, optional
        Each covariate's value in each pattern.
    continuous : sequence of str, optional
        The covariates that are numbers, which enter the models as straight lines.
    notes : sequence of str, optional
        Remarks that reports repeat.
    unverified : array_like, shape (4,) or (M, 4), optional
        The patients with no reference result, ``u11 u10 u01 u00``. True stands for four zeros, as
        in a screen-positive study that did not count its double negatives.

    Attributes
    ----------
    dropped : int
        The number of patients left out for missing values.
    cluster : str or None
        The column that names the patients, if they have several rows.
    reader : str or None
        The column that names the readers, if they are a sample too.
    seed, gamma : int, float or None
        How the dummy covariate was drawn, if there is one.
    earlier_draws : int
        How many numbers of a `RandomStream` had been used before the dummy covariate was drawn.

    Examples
    --------
    >>> from pyrmcpv import Study
    >>> Study([41, 0, 40, 8, 5, 1, 24, 181], tests=("EMT", "HRP2"))
    Study(n=300, patterns=1, tests=('EMT', 'HRP2'))
    """

    @keywords_checked
    def __init__(
        self,
        counts: ArrayLike,
        *,
        tests: Sequence[str] = ("Test 1", "Test 2"),
        disease: str = "the reference standard",
        covariates: Mapping[str, Sequence[Any]] | None = None,
        continuous: Sequence[str] = (),
        notes: Sequence[str] = (),
        unverified: ArrayLike | bool = False,
    ) -> None:
        names = tuple(map(str, checks.listed(tests)))
        if not 1 <= len(set(names)) == len(names) <= checks.MAX_TESTS:
            checks.refuse("tests", f"must be from one to {checks.MAX_TESTS} different names", tests)
        check_not_data(counts, cell_names(len(names)))
        table = checks.tables(counts, "counts", cell_names(len(names)))
        partially_verified = unverified is not False and unverified is not None
        self.counts = _frozen(table)  # there is no need to derive them from the records
        if partially_verified:
            table = _with_unverified(table, unverified, len(names))
        self._hold(
            Records.from_counts(table, len(names)),
            size=len(table),
            tests=names,
            disease=disease,
            covariates=covariates,
            continuous=continuous,
            partially_verified=partially_verified,
        )
        self.provenance = Provenance(
            may_be_two_tables=not partially_verified and may_be_two_tables(table)
        )
        self.notes = notes

    def _hold(
        self,
        records: Records,
        *,
        size: int,
        tests: Sequence[str],
        disease: str,
        covariates: Mapping[str, Sequence[Any]] | None,
        continuous: Sequence[str],
        partially_verified: bool,
        cluster: str | None = None,
        reader: str | None = None,
        dropped: int = 0,
        provenance: Provenance | None = None,
    ) -> None:
        """The records are the one form of the counts. Every table is derived from them."""
        self.records = records
        self.provenance = provenance or Provenance()
        self.size = size  # the number of patterns
        self.tests = tuple(tests)
        self.disease = str(disease)
        self.continuous = tuple(map(str, checks.listed(continuous)))
        self.covariates = checked_covariates(covariates, self.continuous, size)
        # Whether a missing reference result means that the patient was not verified.
        self.partially_verified = partially_verified
        self.cluster = cluster
        self.reader = reader
        self.dropped = dropped
        self.seed: int | None = None
        self.gamma: float | None = None
        self.earlier_draws = 0
        self._further: dict[Further, Study] = {}

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What was assumed, dropped or doubted when the study was read."""
        return self.provenance.notices

    @property
    def notes(self) -> tuple[str, ...]:
        """The text of each of the `notices`. Reports repeat any note that is added."""
        return tuple(notice.text for notice in self.notices)

    @notes.setter
    def notes(self, texts: Sequence[str]) -> None:
        known = {notice.text: notice for notice in self.notices}
        notices = [
            known.get(str(text)) or Notice("own-note", str(text)) for text in checks.listed(texts)
        ]
        self.provenance = self.provenance._replace(notices=tuple(notices))

    @cached_property
    def _by_status(self) -> Array:
        """``(M, 3, 2^K)``: the diseased, the healthy and the unverified, by their results."""
        records, cells = self.records, 2 ** len(self.tests)
        table = records.tally(records.pattern * cells + records.place, self.size * cells)
        return table.reshape(self.size, cells, 3).swapaxes(1, 2)

    @cached_property
    def counts(self) -> Array:
        """The counts of the verified, ``(M, 8)`` for two tests, and read-only."""
        return _frozen(self._by_status[:, :UNVERIFIED].reshape(self.size, -1))

    @property
    def unverified(self) -> Array | None:
        """The counts of the unverified, ``(M, 4)`` for two tests, if the study has that design."""
        return _frozen(self._by_status[:, UNVERIFIED]) if self.partially_verified else None

    @property
    def n(self) -> int:
        """The number of individuals, or of rows if patients have several. Unverified ones count."""
        return int(self.records.size.sum())

    @property
    def patients(self) -> int:
        """The number of patients."""
        return self.records.patients

    @property
    def patterns(self) -> list[str]:
        """A label for each pattern."""
        return pattern_labels(self.covariates)

    @property
    def _dummy_origin(self) -> str:
        """What is needed to draw the dummy covariate again."""
        after = f" after {self.earlier_draws} earlier draws" if self.earlier_draws else ""
        return f"seed {self.seed}{after}, gamma {self.gamma:.15g}"

    def _further_studies(self, kind: str) -> dict[str, Study]:
        """Those of one kind, by their names."""
        return {key.name: study for key, study in self._further.items() if key.kind == kind}

    def _with_records(self, records: Records) -> Study:
        """A copy that has other records, and none of the tables derived from these."""
        study = copy.copy(self)
        for name, member in vars(Study).items():
            if isinstance(member, cached_property):
                vars(study).pop(name, None)
        study.records = records
        return study

    def __repr__(self) -> str:
        patients = f"patients={self.patients}, " if self.cluster else ""
        return f"Study(n={self.n}, {patients}patterns={self.size}, tests={self.tests})"

    def pair(self, first: str, second: str) -> Study:
        """Give the same study with only two of its tests.

        Parameters
        ----------
        first, second : str
            The names of the two tests.

        Returns
        -------
        Study
            A new study of the same patients.
        """
        places = [self.tests.index(checks.choice(t, "A test", self.tests)) for t in (first, second)]
        if first == second:
            checks.refuse("A pair", "must be two different tests", first)
        study = self._with_records(self.records.of_tests(places))
        study.tests = first, second
        study._further = {key: own.pair(first, second) for key, own in self._further.items()}
        return study

    @classmethod
    @keywords_checked
    def from_data(
        cls,
        data: Any,
        *,
        disease: str,
        test1: str | None = None,
        test2: str | None = None,
        tests: Sequence[str] = (),
        covariates: Sequence[str] = (),
        cuts: Mapping[str, Sequence[Any] | str] | None = None,
        continuous: Sequence[str] = (),
        subgroups: Sequence[str] = (),
        count: str | None = None,
        cluster: str | Sequence[str] | None = None,
        reader: str | None = None,
        unverified: bool = False,
        positive: Mapping[str, Any] | None = None,
        negative: Mapping[str, Any] | None = None,
        thresholds: Mapping[str, str] | None = None,
        others: Mapping[str, str] | None = None,
        indeterminate: Mapping[str, Any] | None = None,
        indeterminate_as: str | None = None,
        missing: str = "raise",
        missing_values: Sequence[Any] | Mapping[str, Any] = (),
        where: Sequence[str] = (),
        exclude: Sequence[str] = (),
        parts: Mapping[str, Sequence[Any]] | None = None,
        long: Sequence[str] = (),
        id: Sequence[str] = (),
        skip_footer: int = 0,
        decimal: str | None = None,
        names: Mapping[str, str] | None = None,
    ) -> Study:
        """Count a table that has one row for each patient, or a column of counts.

        Parameters
        ----------
        data : pandas or Polars frame, or mapping of columns
            The table.
        disease, test1, test2 : str
            The columns of the reference standard and of the two tests. 1/0, true/false, yes/no,
            positive/negative and similar words are understood in six languages. Each may also be
            a condition, ``"psa>=4"``, or a combination: ``"a or b"``, ``"a and b"``,
            ``"2 of a, b, c"``. A placeholder, as in ``"ct_{side}"``, stands for several columns.
        tests : sequence of str, optional
            One or more tests, in place of `test1` and `test2`.
        covariates : sequence of str, optional
            Columns whose combinations of levels make the patterns.
        cuts : mapping of column to numbers, optional
            Cut a covariate at these points. A value on a point goes to the upper group.
        continuous : sequence of str, optional
            Covariates to keep as numbers. They are analysed as main effects.
        subgroups : sequence of str, optional
            Factors, each of which is analysed by itself. They do not change the main analysis. A
            patient with no value leaves only that factor's subgroups. A factor that is in `cuts`
            is cut, and does not become a covariate.
        count : str, optional
            The column that says how many patients each row stands for.
        cluster : str or sequence of str, optional
            The column that names the patient, if patients have several rows. It may be several
            columns together, such as the site and the patient's number there.
        reader : str, optional
            With `cluster`, the column that names the reader. The readers are then a sample too.
        unverified : bool
            A missing reference result means that the patient was not verified.
        positive, negative : mapping of column to value or values, optional
            The codes, or their labels, of a column that is coded in some other way.
        thresholds : mapping of column to str, optional
            A result is positive where this holds: ``">=4"``, ``"<35"``, ``">=moderate"``.
        others : mapping of column to "positive" or "negative", optional
            How to count every value that is neither named nor missing.
        indeterminate : mapping of column to value or values, optional
            Results that are neither positive nor negative, as in ``{"ct": ["equivocal"]}``. The
            report counts them, and repeats the analysis with them treated in other ways. A row
            whose reference result is indeterminate is left out, or else counts as unverified.
        indeterminate_as : {"positive", "negative", "wrong", "drop"}
            How the main analysis treats the indeterminate results of tests. It has no default.
        missing : {"raise", "drop", "wrong"}
            Whether rows with a missing value are refused, or left out and reported. "wrong" counts
            a test with no result as having erred, and drops the rows that lack anything else.
        missing_values : sequence, or mapping of column to values, optional
            Further values that mean "missing", such as 99, in every column or in those named.
        where : sequence of str, optional
            Keep the rows where all of these hold, such as ``["site=north", "age>=18"]``.
        exclude : sequence of str, optional
            Leave out the rows where any of these holds, such as ``["remark=withdrew"]``. A row
            with no value there is kept. The flow of patients gives each reason.
        parts : mapping of placeholder to values, optional
            The values that a placeholder takes, as in ``{"side": ["left", "right"]}``. A further
            key such as ``"ct_{side}"`` lists that name's columns, if their names do not fit it.
        long, id : sequences of str, optional
            For a table with a row for each result: the columns of the test's name and of its
            result, and the columns that say which rows belong together. The reference standard
            may then be a column, or one of the names of tests.
        skip_footer : int
            The number of last rows that are not data, such as totals.
        decimal : {".", ","}, optional
            The decimal mark of numbers written as text, where they do not show it.
        names : mapping of column to str, optional
            The names that reports use for tests, the reference, covariates or factors.

        Returns
        -------
        Study
            The counts, with notes on everything that was assumed or left out.

        Raises
        ------
        InvalidInputError
            If the data cannot be read without a guess. The message says which option settles it.

        Examples
        --------
        >>> from pyrmcpv import Study
        >>> data = {"pcr": ["yes", "yes", "no"], "smear": [1, 0, 0], "rapid": ["+", "+", "-"]}
        >>> Study.from_data(data, disease="pcr", test1="smear", test2="rapid").counts.tolist()
        [[1, 0, 1, 0, 0, 0, 0, 1]]
        """
        options = {name: value for name, value in locals().items() if name not in ("cls", "data")}
        from ._input.sources import tabulate_frame

        return cls._from_tabulation(tabulate_frame(data, **options))

    @classmethod
    def from_arrays(
        cls, y_true: Any, tests: Mapping[str, Any], *unnamed: Any, **options: Any
    ) -> Study:
        """Count arrays, lists or series that have an entry for each patient.

        Parameters
        ----------
        y_true : array_like
            The reference standard. Reports call it `disease`, or else by the series' own name.
        tests : mapping of name to array_like
            Each test's results, or its scores or probabilities.
        *unnamed
            Further arrays without names are refused, with advice on how to name them.
        **options
            The other options of `Study.from_data`, with these differences:

            - ``thresholds=0.5`` makes every score positive at or above 0.5. It can also be a rule
              such as ``"<35"``, or a mapping from the names of the tests to their thresholds.
            - ``positive``, ``negative`` and ``others`` can be one value, which then serves every
              array that has no threshold. One value of ``indeterminate`` serves every test.
            - ``covariates``, ``continuous`` and ``subgroups`` map names to arrays.
            - ``cluster``, ``reader`` and ``count`` are arrays. ``cluster`` may also map names to
              several arrays.

        Returns
        -------
        Study
            The counts, with notes on everything that was assumed or left out.

        Examples
        --------
        >>> from pyrmcpv import Study
        >>> scores = {"old": [0.9, 0.4, 0.2], "new": [0.8, 0.7, 0.1]}
        >>> Study.from_arrays([1, 1, 0], scores, thresholds=0.5).counts.tolist()
        [[1, 0, 1, 0, 0, 0, 0, 1]]
        """
        from ._input.request.arrays import UNNAMED_TESTS, as_table

        check_keywords(options, cls.from_arrays, cls.from_data)
        if unnamed:
            raise WrongCall(UNNAMED_TESTS)
        data, options = as_table(y_true, tests, options)
        return cls.from_data(data, **options)

    @classmethod
    def _from_tabulation(cls, table: Tabulation) -> Study:
        study = cls.__new__(cls)
        study._hold(table.records, **table.description)
        for key, (records, differences) in table.further.items():
            study._further[key] = cls.__new__(cls)
            study._further[key]._hold(records, **table.description | differences)
        return study

    @keywords_checked
    def with_dummy(self, *, seed: int | RandomStream | None = 1, gamma: float = 0.5) -> Study:
        """Split each subgroup by a random binary covariate, as in section 4.3 of the paper.

        Parameters
        ----------
        seed : int, RandomStream or None
            The split is the one that R draws with ``set.seed(seed); rbinom(n, 1, gamma)``, with the
            patients in the order of `counts`. None chooses a seed and records it. A `RandomStream`
            is continued.
        gamma : float
            The probability that the covariate is 1.

        Returns
        -------
        Study
            A study with twice as many subgroups. Those in which the covariate is 1 come first.
        """
        if self.seed is not None:
            raise InvalidInputError(
                "This study already has a dummy covariate.", code="unsupported-combination"
            )
        if self.designs:
            raise InvalidInputError(
                f"A dummy covariate is for the regression method, which cannot analyse "
                f"{self.designs[0]}.",
                code="unsupported-combination",
            )
        stream, gamma = as_stream(seed), checks.probability(gamma, "gamma")
        earlier_draws = stream.draws
        ones = draw_ones(self.counts, stream, gamma)
        counts = np.stack([ones, self.counts - ones], axis=1)
        # As with any two covariates, a combination that nobody has is not a pattern. A half
        # that is empty throughout stays, so that the analysis can refuse the split.
        occupied = counts.sum(axis=2) > 0
        keep = occupied | ~occupied.any(axis=0) | ~occupied.any(axis=1, keepdims=True)
        rows, half = np.nonzero(keep)
        name = "Dummy X"
        while name in self.covariates:
            name += "'"
        study = self._with_records(Records.from_counts(counts[keep], len(self.tests)))
        study.size, study.seed, study.gamma = len(rows), stream.seed, gamma
        study.earlier_draws = earlier_draws
        study.covariates = {
            **{key: tuple(values[i] for i in rows) for key, values in self.covariates.items()},
            name: tuple("10"[i] for i in half),
        }
        return study

    # Earlier releases showed these, so they stay. They are not meant for use.

    @property
    def never_verified(self) -> Records:
        return self.records.never_verified()

    @property
    def corrected(self) -> bool:
        return self.partially_verified

    @property
    def designs(self) -> list[str]:
        return Design(self).names

    @property
    def screen_positive(self) -> bool:
        return self.partially_verified and not has_verified_negatives(self.records)


def read_study(
    path: str | os.PathLike[str],
    *,
    disease: str,
    test1: str | None = None,
    test2: str | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    all_sheets: bool = False,
    encoding: str | None = None,
    header: bool = True,
    **options: Any,
) -> Study:
    """Read a study from text, a workbook, or an SPSS, Stata, SAS, R or Parquet file.

    Parameters
    ----------
    path : path-like
        The file, which may be gzipped. "-" is standard input.
    disease, test1, test2 : str
        The columns of the reference standard and of the two tests, as in `Study.from_data`.
    sheet : str, int or a sequence of them, optional
        A workbook's sheet or an .RData file's frame, by name or by position from 0. By default,
        the first that has the columns. Those in a list are stacked, which adds a column "sheet".
    all_sheets : bool
        Stack every visible sheet that has the columns. This adds a column "sheet".
    encoding : str, optional
        The encoding of the file's text, if it is neither Unicode nor Windows-1252.
    header : bool
        False for text or a sheet with no row of names. The columns are then named 1, 2, ...
    **options
        The other options of `Study.from_data`.

    Returns
    -------
    Study
        The counts, with notes on everything that was assumed or left out.

    Raises
    ------
    InvalidInputError
        If the data cannot be read without a guess. The message says which option settles it.

    Examples
    --------
    >>> from pyrmcpv import datasets, read_study
    >>> read_study(datasets.example_file(), disease="biopsy", test1="fit", test2="fobt")
    Study(n=168, patterns=1, tests=('FIT', 'FOBT'))
    """
    from ._input.request.options import Request
    from ._input.sources import tabulate_file

    check_keywords(options, read_study, Request)
    options |= {"disease": disease, "test1": test1, "test2": test2}
    options |= {"sheet": sheet, "all_sheets": all_sheets, "encoding": encoding, "header": header}
    return Study._from_tabulation(tabulate_file(path, **options))


def read_rows(path_or_frame: Any, **options: Any) -> pd.DataFrame:
    """List every row of the data, with how it was read and why it was left out.

    The list identifies patients, so it is never part of a report.

    Parameters
    ----------
    path_or_frame : path-like, frame, or mapping of columns
        The data.
    **options
        The options of `read_study` for a file, or else those of `Study.from_data`. Rows with a
        missing value are listed as left out, even if the study would refuse them.

    Returns
    -------
    pandas.DataFrame
        The columns are "sheet", "row" and "patient", any identifiers, and "repeated". Then come
        each result's "(value)" and "(read as)", "tests disagree", "count" and "left out", which is
        empty for a row that is analysed. In wide form there is a line for each side or reader. In
        long form the rows that were joined share a line, and "joined rows" lists them.

    Examples
    --------
    >>> from pyrmcpv import datasets, read_rows
    >>> rows = read_rows(datasets.example_file(), disease="biopsy", tests=["fit", "fobt"])
    >>> int(rows["tests disagree"].sum())
    22
    """
    from ._input.request.options import Request
    from ._input.sources import tabulate_file, tabulate_frame

    is_file = isinstance(path_or_frame, str | os.PathLike)
    check_keywords(options, read_rows, Request, read_study if is_file else Request)
    if options.get("missing", "raise") == "raise":
        options["missing"] = "drop"
    return (tabulate_file if is_file else tabulate_frame)(path_or_frame, **options).list_rows()


def as_study(study: Study | ArrayLike) -> Study:
    return study if isinstance(study, Study) else Study(study)


def _with_unverified(counts: Array, unverified: Any, tests: int) -> Array:
    if unverified is True:
        unverified = np.zeros((len(counts), 2**tests))
    extra = checks.tables(unverified, "unverified", cell_names(tests, "u"))
    if len(extra) != len(counts):
        checks.refuse("unverified", f"needs {len(counts)} rows, one a pattern", len(extra))
    checks.whole(int(counts.sum() + extra.sum()), "The number of individuals")
    return np.hstack([counts, extra])


def _frozen(counts: Array) -> Array:
    counts = counts.copy()
    counts.flags.writeable = False
    return counts
