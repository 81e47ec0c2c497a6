"""Many global tests at once: of many tables, or of many dummy splits of one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.analysis import analyse
from .._analysis.global_tests import METHODS, TwoTests
from .._analysis.options import checked_options
from .._analysis.pair import require
from .._common import checks
from .._common.errors import NotEstimableError, unsupported
from .._common.format import SMALLEST_P
from .._common.keywords import keywords_checked
from .._counts.paper_tables import as_batch
from .._inference.cells import VALUES, Array, block_size, reuse_memory, to_cells
from .._inference.delta import proportions
from .._inference.measures import PREDICTIVE_VALUES
from .._inference.sample import Sample
from .._regression.problems import Problem, table_problem
from .._study import Study, as_study

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class BatchComparison:
    """The global tests of B tables.

    Attributes
    ----------
    statistic, pvalue : ndarray, shape (B,)
        NaN where a table is not estimable.
    estimates : ndarray, shape (B, 4)
        ppv1, npv1, ppv2, npv2; NaN where a test never gives that result.
    """

    method: str
    statistic: Array
    pvalue: Array
    estimates: Array
    _problem: Array
    _labels: Mapping[Any, Any] = field(default_factory=dict)
    _row_names: Any = None

    @property
    def estimable(self) -> Array:
        """Whether each table could be analysed."""
        return self._problem == 0

    @property
    def reasons(self) -> Array:
        """Why each table could not be analysed, such as "never_disagree"; "" if it could."""
        return np.array([p.name.lower() if p else "" for p in Problem])[self._problem]

    def to_frame(self) -> DataFrame:
        """Give the results as one frame, with a row for each table.

        Returns
        -------
        pandas.DataFrame
            It has the columns ``ppv1``, ``npv1``, ``ppv2``, ``npv2``, ``statistic``, ``pvalue``,
            ``estimable`` and ``reason``. If the tables were a frame, its index and its other
            columns come first. One that has the name of a result gets the ending ``_given``.

        Examples
        --------
        >>> from pyrmcpv import compare_many
        >>> tables = [[51, 13, 1, 9, 3, 1, 1, 34, 17, 5, 0, 4, 1, 0, 1, 27]]
        >>> compare_many(tables).to_frame().round(4)
             ppv1    npv1  ppv2    npv2  statistic  pvalue  estimable reason
        0  0.9451  0.8182  0.92  0.6667    18.1077  0.0001       True
        """
        import pandas as pd

        results = dict(zip(VALUES, self.estimates.T, strict=True))
        results["statistic"] = self.statistic
        results["pvalue"] = np.maximum(self.pvalue, SMALLEST_P)
        results["estimable"] = self.estimable
        results["reason"] = self.reasons
        labels = {
            f"{name}_given" if name in results else name: values
            for name, values in self._labels.items()
        }
        return pd.DataFrame(labels | results, index=self._row_names)

    def __repr__(self) -> str:
        return (
            f"BatchComparison(method={self.method!r}, tables={len(self.pvalue)}, "
            f"not_estimable={np.count_nonzero(self._problem)})"
        )


@keywords_checked
def compare_many(tables: ArrayLike, *, method: str = "regression") -> BatchComparison:
    """Run one global test on many tables at once.

    It makes no cross-checks, and issues no `ModelWarning`.

    Parameters
    ----------
    tables : array_like of shape (B, 16), (B, 8) or (B, M, 8), or a frame
        The counts of B studies of two tests. Each is the 16 arguments of `RMCPV`, or counts as
        `Study` takes them. In a frame, the columns have the names of the arguments of `RMCPV` or
        `RMCPVDC`, in any order. Eight counts are analysed as they are, with no dummy covariate.
    method : {"regression", "wls", "wu", "exact", "score"}
        The global test.

    Returns
    -------
    BatchComparison
        It has ``statistic``, ``pvalue``, ``estimates``, ``estimable`` and ``reasons``, each with an
        entry for each table. Its ``to_frame()`` has a row for each table.

    Examples
    --------
    >>> from pyrmcpv import compare_many
    >>> batch = compare_many([[68, 18, 1, 13, 4, 1, 2, 61], [9, 0, 0, 1, 1, 0, 0, 9]], method="wu")
    >>> batch.statistic.round(4).tolist(), batch.reasons.tolist()
    ([15.5439, nan], ['', 'never_disagree'])
    """
    method = checks.choice(method, "method", METHODS)
    counts, labels, row_names = as_batch(tables)
    if any(str(name).strip().lower() == "seed" for name in labels):
        unsupported(
            "The tables have a column of seeds, but compare_many draws no dummy covariate.",
            "Call RMCPVDC for each table, or leave that column out.",
        )
    size, step = len(counts), block_size(counts.shape[1])
    results = np.empty(size), np.empty(size), np.empty((size, 4)), np.empty(size, np.uint8)
    batch = BatchComparison(method, *results, labels, row_names)
    reuse_memory()
    for start in range(0, size, step):
        block = slice(start, start + step)
        cells = to_cells(counts[block])
        sample = Sample(cells.sum(axis=1))
        outcome = TwoTests(sample, cells=cells).outcome(method)
        batch.statistic[block], batch.pvalue[block] = outcome.test.statistic, outcome.test.pvalue
        batch.estimates[block] = proportions(sample.totals, PREDICTIVE_VALUES).T
        batch._problem[block] = outcome.problem
    return batch


@dataclass(frozen=True, eq=False, repr=False)
class SeedComparison:
    """The regression method's global test for each seed; NaN where a split is not estimable."""

    seeds: Array
    statistic: Array
    pvalue: Array
    alpha: float

    @property
    def significant(self) -> Array:
        """Whether each seed's global test rejects."""
        return self.pvalue < self.alpha

    def __repr__(self) -> str:
        known = self.statistic[~np.isnan(self.statistic)]
        spread = ""
        if known.size:
            low, middle, high = np.quantile(known, [0, 0.5, 1])
            spread = f"Q runs from {low:.4f} to {high:.4f} (median {middle:.4f}); "
        return (
            f"Over {len(self.seeds)} dummy splits, {spread}{self.significant.sum()} reject at "
            f"alpha = {self.alpha:g} and {len(self.seeds) - known.size} cannot be analysed."
        )


@keywords_checked
def compare_seeds(
    study: Study | ArrayLike,
    *,
    seeds: Iterable[int] = range(1, 1001),
    gamma: float = 0.5,
    main_effects: bool = False,
    alpha: float = 0.05,
) -> SeedComparison:
    """Show how much the result of the regression method depends on the seed of a dummy covariate.

    Parameters
    ----------
    study : Study or array_like
        A study, or its counts.
    seeds : iterable of int
        The study is split once with each seed.
    gamma : float
        The probability that the dummy covariate is 1.
    main_effects : bool
        Enter the covariates as main effects, as in `compare`.
    alpha : float
        The significance level.

    Returns
    -------
    SeedComparison
        It has ``statistic``, ``pvalue`` and ``significant``, each with an entry for each seed.

    Examples
    --------
    >>> from pyrmcpv import compare_seeds, datasets
    >>> int(compare_seeds(datasets.malaria(), seeds=range(100)).significant.sum())
    100
    """
    study, alpha = as_study(study), checks.probability(alpha, "alpha")
    if not np.iterable(seeds) or not (chosen := [checks.seed(seed) for seed in seeds]):
        checks.refuse("seeds", "must be a sequence of seeds, such as range(1, 1001)", seeds)
    options = checked_options(study, method="regression", main_effects=main_effects, alpha=alpha)
    require(table_problem(study.counts), study)
    values = np.full((2, len(chosen)), np.nan)
    for i, seed in enumerate(chosen):
        split = study.with_dummy(seed=seed, gamma=gamma)
        try:
            test = analyse(split, options).global_test
        except NotEstimableError:
            continue
        assert test is not None
        values[:, i] = test.statistic, test.pvalue
    return SeedComparison(np.array(chosen), values[0], values[1], alpha)
