"""Equations 14 to 16. `differences` are PPV1 - PPV2 and NPV1 - NPV2, with their covariance."""

import numpy as np

from .._inference.cells import Array
from .._inference.delta import Estimates
from .._inference.distributions import quadratic_form, standardise


def global_wald(differences: Estimates) -> Array:
    """Equation 14: Q = d' V^-1 d, a chi-square on 2 df. It is NaN where V is singular.

    A study that has only one of the differences gets its z², on 1 df.
    """
    if len(differences.effects) == 2:
        return quadratic_form(differences.effects, differences.covariance())
    (z,), (error,) = individual_wald(differences), differences.error()
    return np.where(error > 0, z, np.nan) ** 2


def individual_wald(differences: Estimates) -> Array:
    """Equations 15 and 16: z = d / sqrt(Var(d)), for PPV and for NPV."""
    return standardise(differences.effects, differences.error())
