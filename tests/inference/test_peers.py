"""Every value that DTComPair and testCompareR give on five studies."""

import json
import math
from pathlib import Path

import pytest

from pyrmcpv import compare, datasets

STUDIES = json.loads((Path(__file__).parents[1] / "data" / "peer_values.json").read_text("utf-8"))[
    "studies"
]


def ours(counts):
    methods = ("kosinski", "leisenring", "ratio")
    results = {name: compare(counts, method="wls", individual=name) for name in methods}
    rows = results["ratio"].to_frame().set_index(["measure", "term"])
    found = {
        "counts": results["ratio"].study.counts[0].tolist(),
        "wald_global_chi2": results["ratio"].statistic,
        "wu_chi2": compare(counts, method="wu").statistic,
    }
    names = {"ppv": "PPV", "npv": "NPV", "positive_lr": "LR+", "negative_lr": "LR-"}
    for key in (*names, "sensitivity", "specificity"):
        table = rows.loc[names.get(key, key.title())]
        found[key] = entry = table.estimate[["test1", "test2"]].to_dict()
        if key not in names:
            entry["mcnemar_chi2"] = table.statistic["difference"]
            entry["exact_pvalue"] = table.exact_pvalue["difference"]
            continue
        ratio = table.estimate["ratio"]
        entry["log_ratio_se"] = table.standard_error["ratio"] / ratio
        if key.endswith("lr"):
            entry["ratio_1_over_2"] = ratio
            continue
        entry["ratio_2_over_1"] = 1 / ratio
        entry["se1"], entry["se2"] = table.standard_error[["test1", "test2"]]
        for name in methods[:2]:
            entry[f"{name}_chi2"] = getattr(results[name], key).statistic
    return found


@pytest.mark.parametrize("name", STUDIES)
def test_peer_values(name):
    found = ours(STUDIES[name]["counts"])
    assert found.keys() == STUDIES[name].keys()
    for key, expected in STUDIES[name].items():
        if key == "specificity":
            # DTComPair doubles a tail without a cap: with 20 pairs each way it gives 1.125.
            expected = {**expected, "exact_pvalue": min(1, expected["exact_pvalue"])}
        assert found[key] == pytest.approx(expected, rel=1e-10, abs=1e-300), key


@pytest.mark.parametrize("name", ["colorectal", "malaria", "cass"])
def test_example_data(name):
    assert getattr(datasets, name)().counts.sum(axis=0).tolist() == STUDIES[name]["counts"]


def test_the_ratio_z_is_the_log_ratio_over_its_error():

    peer = STUDIES["cass"]["npv"]
    result = compare(datasets.cass(), method="wls", individual="ratio")
    z = -math.log(peer["ratio_2_over_1"]) / peer["log_ratio_se"]
    assert result.npv.statistic == pytest.approx(z, rel=1e-10)
