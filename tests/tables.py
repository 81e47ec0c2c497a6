"""Tables of patients that the tests of the input share, and their counts without the package."""

import numpy as np
import pandas as pd

ROLES = {"disease": "ref", "tests": ["a", "b"]}
WIDE = {"disease": "ref_{side}", "tests": ["ct_{side}", "us_{side}"]}


def patients(seed, size=40, columns=("ref", "a", "b")):
    results = np.random.RandomState(seed).randint(
        0, 2, (size, len(columns))
    )  # a stream that is fixed
    return pd.DataFrame(results, columns=columns)


def counts(*columns):
    """s11 to r00, from the reference and the two tests, without the package."""
    ref, a, b = (np.concatenate([np.ravel(part) for part in column]) for column in columns)
    return np.bincount(7 - (4 * ref + 2 * a + b), minlength=8).tolist()


def counts_of(*frames):
    return counts(*([frame[name] for frame in frames] for name in ("ref", "a", "b")))


def pooled(study):
    return study.counts.sum(axis=0).tolist()


def workbook(path, sheets, hidden=()):
    engine = "odf" if path.suffix == ".ods" else "openpyxl"
    with pd.ExcelWriter(path, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
        for name in hidden:
            writer.book[name].sheet_state = "hidden"
    return path


def codes_of(study):
    return [notice.code for notice in study.notices]
