"""Values that programs write and people do not: wild dates, R's NA, and long decimals."""

import datetime as dt
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from tables import ROLES, counts_of, patients, pooled

from pyrmcpv import InvalidInputError, Study, read_study
from pyrmcpv._input.preview import Preview

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
FRAME = patients(0, 4)
FAR = 9_000_000  # days, which reach beyond the year 26000


def with_wild_date(path):
    if path.suffix == ".dta":
        dated = FRAME.assign(seen=[dt.datetime(1960, 1, 1) + dt.timedelta(12345)] * 4)
        dated.to_stata(path, write_index=False, convert_dates={"seen": "td"})
        usual, wild = (np.float64(days).tobytes() for days in (12345, FAR))
        path.write_bytes(path.read_bytes().replace(usual, wild, 1))
        return path
    days = pa.array([FAR, 1, 2, 3], pa.int32()).cast(pa.date32())
    times = pa.array([FAR * 86_400_000, 1, 2, 3], pa.int64()).cast(pa.timestamp("ms"))
    pq.write_table(pa.table({**FRAME, "seen": days, "at": times}), path)
    return path


@pytest.mark.parametrize("name", ["wild.dta", "wild.parquet", "wild_dates.rds"])
def test_a_wild_date_that_nobody_chose_never_stops_the_work(cli, tmp_path, name):
    path = FOLDER / name if name.endswith(".rds") else with_wild_date(tmp_path / name)
    status, out, err = cli("columns", path)
    assert (status, "seen" in out) == (0, True), err
    assert len(Preview(path, encoding=None, header=True).first_rows("", 4, 9)) == 5
    assert read_study(path, **ROLES).n == 4
    with pytest.raises(InvalidInputError):
        read_study(path, **ROLES, where="seen>=1970-01-02")


@pytest.mark.parametrize("encoding", ["latin-1", "Latin_1", "cp1252", "ISO-8859-1", "utf_8"])
def test_pythons_names_of_encodings_serve_for_spss(tmp_path, encoding):
    pyreadstat.write_sav(FRAME, tmp_path / "t.sav")
    assert pooled(read_study(tmp_path / "t.sav", **ROLES, encoding=encoding)) == counts_of(FRAME)


def test_the_missing_integer_of_r_is_missing():
    scores = np.array([-(2**31), 30, 10, 30], dtype=np.int32)
    study = Study.from_data(
        FRAME.assign(a=scores), **ROLES, thresholds={"a": "<24"}, missing="drop"
    )
    assert (study.n, study.dropped) == (3, 1)


def test_a_threshold_that_is_one_of_the_scores():
    scores = np.append(np.random.default_rng(0).random(150), 0.3006089302725585)
    truth = np.arange(151) % 2
    for threshold in scores:
        study = Study.from_arrays(truth, {"model": scores}, thresholds=threshold)
        assert study.counts[0, [0, 2]].sum() == (scores >= threshold).sum()
