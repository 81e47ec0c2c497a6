import pytest
from bridge import Ledger, R

_LEDGER = Ledger()


@pytest.fixture(scope="session")
def r():
    try:
        return R()
    except Exception as error:  # rpy2 has many ways of saying that R is absent
        pytest.exit(
            f"The parity tests need rpy2, and R with nnet, geepack and survey ({error!r}).\n"
            "On Debian or Ubuntu, ./run tests installs them all. Elsewhere, install R from CRAN "
            "with those packages, put it on the PATH, and run: tox -e parity",
            returncode=1,
        )


@pytest.fixture
def ledger():
    return _LEDGER


def pytest_terminal_summary(terminalreporter):
    if _LEDGER.compared:
        terminalreporter.section("largest differences between Python and R")
        for line in _LEDGER.lines():
            terminalreporter.line(line)
