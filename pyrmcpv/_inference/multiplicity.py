"""Adjusting p-values for their number."""

import numpy as np

from .cells import Array

# Besides "none", these are the methods of statsmodels.stats.multitest.multipletests.
ADJUSTMENTS = (
    *("holm", "bonferroni", "sidak", "holm-sidak", "simes-hochberg", "hommel"),
    *("fdr_bh", "fdr_by", "fdr_tsbh", "fdr_tsbky", "fdr_gbs", "none"),
)


def holm(pvalues: Array) -> Array:
    """The k-th smallest of Q is multiplied by Q - k + 1, and none may fall below an earlier one."""
    order, columns = pvalues.argsort(axis=0), np.arange(pvalues.shape[1])
    steps = pvalues[order, columns] * np.arange(len(pvalues), 0, -1)[:, None]
    return np.minimum(1, np.maximum.accumulate(steps))[order.argsort(axis=0), columns]


def adjusted(pvalues: Array, method: str, alpha: float) -> Array:
    """Adjust each column of ``(Q, B)`` p-values as one family."""
    if method == "none":
        return pvalues
    if method == "holm":  # the default, which a batch and RMCPV need without statsmodels
        return holm(pvalues)
    from statsmodels.stats.multitest import multipletests

    with np.errstate(divide="ignore"):  # some methods take log(1 - p)
        found = np.transpose([multipletests(p, alpha, method)[1] for p in pvalues.T])
    # An adaptive method can lower a p-value, and so claim a difference whose interval covers 0.
    return np.maximum(found, pvalues)
