"""Compare the predictive values of binary diagnostic tests run on the same patients.

The methods are those of Roldán-Nofuentes and Regad (2025), doi:10.1080/10543406.2025.2547589.
Simulation and study planning are in `pyrmcpv.simulation`.
"""

from . import datasets
from ._api.analysis_file import load_analysis
from ._api.batch import compare_many, compare_seeds
from ._api.compare import compare
from ._api.results import Comparison, MultipleComparison, SingleTest
from ._common.errors import InvalidInputError, ModelWarning, NotEstimableError
from ._paper import RMCPV, RMCPVDC
from ._regression.dummy import RandomStream
from ._study import Study, read_rows, read_study
from ._version import __version__

__all__ = [
    "RMCPV",
    "RMCPVDC",
    "Comparison",
    "InvalidInputError",
    "ModelWarning",
    "MultipleComparison",
    "NotEstimableError",
    "RandomStream",
    "SingleTest",
    "Study",
    "__version__",
    "compare",
    "compare_many",
    "compare_seeds",
    "datasets",
    "load_analysis",
    "read_rows",
    "read_study",
]
