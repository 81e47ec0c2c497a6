"""Studies that the tests of the designs share."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from pyrmcpv import Study

# s100b >= 0.205, ndka >= 11.08 and wfns >= 3 against a poor outcome (Turck et al. 2010).
ASAH = Study([14, 2, 8, 2, 4, 9, 1, 1, 2, 2, 9, 1, 2, 29, 2, 25], tests=("s100b", "ndka", "wfns"))


PARTIAL = Study([473, 29, 81, 5, 22, 46, 44, 30], unverified=[0, 0, 0, 141])


quiet = pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")


def lesions(seed, patients=80, tests=2, most=4):
    """Rows that are alike within a patient. The reference `seen` is missing by the results."""
    rng = np.random.default_rng(seed)
    patient = np.repeat(np.arange(patients), rng.integers(1, most + 1, patients))
    shared = rng.normal(size=(patients, 1 + tests))[patient] + rng.normal(
        size=(len(patient), 1 + tests)
    )
    ill = shared[:, 0] > 0.3
    frame = pd.DataFrame(
        {f"t{k}": shared[:, k] + (2 + k / 4) * ill > 1.2 for k in range(1, tests + 1)}
    )
    verified = rng.random(len(frame)) < np.where(frame.any(axis=1), 0.95, 0.5)
    group = rng.integers(0, 2, len(frame))
    return frame.assign(d=ill, patient=patient, x=group, seen=pd.Series(ill).where(verified))


def from_tables(tables):
    """A row for each patient, from the eight counts of each site."""
    cells = list(product([1, 0], repeat=3))
    rows = [
        (*cell, site)
        for site, counts in enumerate(tables, 1)
        for cell, count in zip(cells, counts, strict=True)
        for _ in range(count)
    ]
    return pd.DataFrame(rows, columns=["d", "t1", "t2", "site"])


def with_indeterminate():
    """The rows are A's positive, negative and unclear results, and the columns are B's."""
    counts = {1: [60, 6, 8, 3, 10, 2, 2, 1, 8], 0: [8, 7, 3, 6, 140, 20, 2, 6, 8]}
    results = list(product(["positive", "negative", "unclear"], repeat=2))
    rows = [
        (disease, *pair)
        for disease, own in counts.items()
        for pair, count in zip(results, own, strict=True)
        for _ in range(count)
    ]
    return pd.DataFrame(rows, columns=["d", "A", "B"]).sample(
        frac=1, random_state=0, ignore_index=True
    )


def study_of(frame, **options):
    tests = [name for name in frame if name.startswith("t")]
    disease = "seen" if options.get("unverified") else "d"
    if "cluster" not in options:  # the rows are then meant to count as patients
        frame = frame.drop(columns="patient", errors="ignore")
    return Study.from_data(frame, **{"disease": disease, "tests": tests} | options)


def words(result, **options):
    return " ".join(result.summary(**options).split())


def rows_of(result, table, **options):
    frame = result.to_frame(**options)
    return frame[frame.table == table].set_index(["measure", "term"])
