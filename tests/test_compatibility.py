"""Every number, report, parameter and flag of each release is still there. More may be."""

import json
import re
from pathlib import Path

import pytest
from packaging.version import Version
from record_release import record

FOLDER = Path(__file__).parent / "data" / "releases"
COMMITS = {"0.1.0": "5b6d9d5", "0.2.0": "f030be9", "0.3.0": "21d058b", "0.4.0": "216d6d5"}
RELEASES = {
    version: json.loads((FOLDER / f"{commit}.json").read_text("utf-8"))
    for version, commit in COMMITS.items()
}
CASES = [(release, case) for release, cases in RELEASES.items() for case in cases]
# The numbers that were wrong, by the version that corrected them and by case. A row's numbers are
# in the order of record_release.NUMBERS: 3 and 4 are its limits, and 6 to 8 its statistic and
# p-values. No estimate is among them.
CORRECTED = {
    "0.3.0": {
        # With few patients these rejected too often.
        "designs: clusters": r"/by pattern\|.*homogeneity.*/7:|/adjusted\|.*/[347]:",
        "designs: clusters.*score": r"/(?!global).*\|.*/[34678]:|/.pv/(statistic|.*pvalue)",
        # With a value of 100%, Leisenring's test alone finds differences that are not there.
        "analyses: (one PPV of 100%|no false negatives).*leisenring": r"/.pv/confirmed: True",
    },
    "0.4.0": {
        # These rows were taken for patients with no warning, although the column "patient" repeats.
        "designs|endpoints": r"/study/notes: .* became .*count as \d+ patients",
        # An estimate at a stated prevalence is weighted, and has no n/N even if it equals one.
        "analyses: .*wls": r"/at prevalence\|.PV\|test.*/0: \d+ became None",
    },
    "0.5.0": {
        # Beside a one-sided Wald test stood MOVER's limits, which did not invert it.
        ".*(wls|wu)": r"/one-sided\|.*/[34]:",
        # The halves of a dummy covariate differ only by chance, so they are not tested.
        "analyses: dummy": r"/by pattern\|.*homogeneity.* became absent",
        # An estimate from a model with main effects is not its n/N.
        "analyses: main effects": r"/overall\|.PV\|test.*/0: \d+ became None",
    },
}


def corrections_since(release, case):
    return [
        pattern
        for version, corrections in CORRECTED.items()
        for cases, pattern in corrections.items()
        if Version(version) > Version(release) and re.match(cases, case)
    ]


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
    found = changes(RELEASES[release][case], today[part][name])
    corrections = corrections_since(release, case)
    assert [text for text in found if not any(re.match(p, text) for p in corrections)] == []


def test_every_recorded_release_is_checked():
    assert {path.stem for path in FOLDER.glob("*.json")} == set(COMMITS.values())


def test_a_correction_exempts_only_the_releases_before_it():
    case = "designs: clusters, score"
    limit = "/overall|PPV|difference|t1 - t2|/3: 0.1 became 0.2"
    exempt = [
        release
        for release in COMMITS
        if any(re.match(pattern, limit) for pattern in corrections_since(release, case))
    ]
    assert exempt == ["0.1.0", "0.2.0"]
