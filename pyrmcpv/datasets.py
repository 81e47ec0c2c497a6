"""Published studies, as examples, and the R reference."""

from pathlib import Path

from ._study import Study

__all__ = ["cass", "colorectal", "example_file", "malaria", "r_reference_file"]


def colorectal() -> Study:
    """Load a study of two faecal tests for colorectal cancer.

    Source: Table 9 of Roldán-Nofuentes and Regad (2025), doi:10.1080/10543406.2025.2547589.

    Returns
    -------
    Study
        The counts of 168 men, with and without diabetes.
    """
    return Study(
        [[51, 13, 1, 9, 3, 1, 1, 34], [17, 5, 0, 4, 1, 0, 1, 27]],
        tests=("FIT", "FOBT"),
        disease="Biopsy",
        covariates={"Diabetes": ["yes", "no"]},
    )


def malaria() -> Study:
    """Load a study of expert microscopy and an HRP2-based rapid test for malaria.

    Source: Batwala et al., as given in Table 9 of Roldán-Nofuentes and Regad (2025).

    Returns
    -------
    Study
        The counts of 300 patients.
    """
    return Study([41, 0, 40, 8, 5, 1, 24, 181], tests=("Microscopy", "HRP2"), disease="PCR")


def cass() -> Study:
    """Load a study of an exercise test and a history of chest pain for coronary disease.

    Source: the Coronary Artery Surgery Study, Weiner et al. (1979), New England Journal of
    Medicine 301, 230-235, doi:10.1056/NEJM197908023010502.

    Returns
    -------
    Study
        The counts of 871 patients.
    """
    return Study(
        [473, 29, 81, 25, 22, 46, 44, 151],
        tests=("Exercise test", "Chest pain history"),
        disease="Angiography",
    )


def example_file() -> Path:
    """Find the example file, which has the colorectal study with a row for each patient.

    Returns
    -------
    pathlib.Path
        A CSV file, made by writing out the published counts as patients.
    """
    return Path(__file__).parent / "data" / "colorectal.csv"


def r_reference_file() -> Path:
    """Find rmcpv.R, which has `RMCPV` and `RMCPVDC` in R.

    We wrote it from the paper. It is not the authors' own code.

    Returns
    -------
    pathlib.Path
        The file to give to R's ``source``.
    """
    package = Path(__file__).parent
    installed = package / "data" / "rmcpv.R"
    if installed.exists():
        return installed
    return package.parent / "r_reference" / "rmcpv.R"  # in a clone, from which a wheel copies it
