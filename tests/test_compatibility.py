"""Every number, report, parameter and flag of each release is still there. More may be."""

import json
from pathlib import Path

import pytest
from record_release import record

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((Path(__file__).parent / "data" / "releases").glob("*.json"))
}
CASES = [(release, case) for release, cases in RELEASES.items() for case in cases]


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(record()))


def changes(old, new, place=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from changes(value, new.get(key, "absent"), f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{place}/{i}")
    elif old is not None:  # a blank may have been filled
        # Iterative fits end within 1e-8, and a covariance of 0 is rounding error.
        same = pytest.approx(old, rel=1e-7, abs=1e-15) if isinstance(old, float) else old
        if new != same:
            yield f"{place}: {old} became {new}"


@pytest.mark.parametrize(("release", "case"), CASES)
def test_as_released(today, release, case):
    part, name = case.split(": ", 1)
    assert list(changes(RELEASES[release][case], today[part][name])) == []
