"""What a user of R sees of a result."""

import pytest
from bridge import arguments
from cases import MALARIA, NAMED, NOT_ESTIMABLE

pytestmark = pytest.mark.r


@pytest.mark.parametrize(("name", "counts"), [("RMCPV", NAMED["colorectal"]), ("RMCPVDC", MALARIA)])
def test_a_result_prints_as_its_report(r, name, counts):
    report = r(f"{name}({arguments(counts)})").printed
    assert report.startswith(f"{name}: ")
    assert r(f"print({name}({arguments(counts)}, verbose = FALSE))").printed == report


def test_a_result_is_still_a_list(r):
    code = f"x <- RMCPV({arguments(NAMED['colorectal'])}, verbose = FALSE)\n"
    code += "stopifnot(is.list(x), inherits(x, 'rmcpv')); round(x[['statistic']], 4)"
    assert r(code).numbers["value"] == 18.1077


def test_advice_in_the_spelling_of_python_says_so(r):
    tables = [*NAMED.values(), *NOT_ESTIMABLE.values()]
    answers = [r(f"RMCPV({arguments(counts)}, verbose = FALSE)") for counts in tables]
    messages = [text for answer in answers for text in (*answer.warnings, *answer.error)]
    advice = [text for text in messages if "method=" in text or "=True" in text]
    assert len(advice) > 5
    assert [text for text in advice if "of the Python package" not in text] == []
