"""Record what a release gives, for test_compatibility.py. With that release installed:

python tests/record_release.py tests/data/releases/COMMIT.json
"""

import contextlib
import inspect
import io
import json
import re
import sys
import warnings
from pathlib import Path

import numpy as np

import pyrmcpv
from pyrmcpv import RMCPV, NotEstimableError, Study, compare, simulation
from pyrmcpv._cli import main

TABLES = {
    "colorectal": [[51, 13, 1, 9, 3, 1, 1, 34], [17, 5, 0, 4, 1, 0, 1, 27]],
    "cass": [[473, 29, 81, 25, 22, 46, 44, 151]],
    "one PPV of 100%": [[6, 54, 2, 20, 0, 8, 0, 40]],
    "two PPVs of 100%": [[45, 8, 1, 6, 0, 0, 0, 240]],
    "no false negatives": [[56, 0, 6, 0, 36, 7, 281, 114]],
    "a PPV of 0%": [[0, 0, 20, 9, 5, 6, 7, 30]],
    "no healthy in a pattern": [[30, 4, 2, 5, 2, 1, 3, 40], [20, 3, 1, 4, 0, 0, 0, 0]],
    "large": [[90_000, 300, 100, 50, 3000, 9000, 8000, 990_000_000]],
}
FOUR_PATTERNS = [
    [20, 5, 3, 4, 2, 3, 5, 30],
    [12, 6, 0, 2, 1, 4, 2, 22],
    [31, 2, 4, 6, 0, 1, 6, 17],
    [8, 7, 1, 3, 3, 2, 2, 41],
]
OPTIONS = [
    ({}, {"logistic": True}),
    ({"individual": "ratio", "adjust": "sidak"}, {"interval": "wald", "level": 0.9}),
    ({"method": "wls", "alpha": 0.025}, {"prevalence": 0.1, "margin": 0.05}),
    ({"method": "wu", "individual": "leisenring"}, {"alternative": "less"}),
    ({"method": "exact"}, {}),
]
KEY = ("table", "measure", "term", "label", "pattern")
NUMBERS = (
    "n estimate standard_error lower upper level statistic pvalue adjusted_pvalue exact_pvalue"
)
COMMANDS = ("rmcpv", "rmcpvdc", "columns", "compare", "simulate", "sample-size", "reproduce")


def printed(function, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        function(*arguments)
    return text.getvalue()


def analysis(study, options, extras):
    try:
        record = compare(study, **options).to_dict(**extras)
    except NotEstimableError:
        return "not estimable"
    rows = {
        "|".join(row[key] or "" for key in KEY): [row[key] for key in NUMBERS.split()]
        for row in record["rows"]
    }
    prose = ("version", "warnings", "conclusion", "rows", "pairs", "notices")
    return {key: value for key, value in record.items() if key not in prose} | rows


def analyses():
    covariates = {"sex": "ffmm", "age": [40, 55, 45, 70]}
    covariates = {name: list(values) for name, values in covariates.items()}
    modelled = Study(FOUR_PATTERNS, covariates=covariates, continuous=["age"])
    cases = {name: (Study(counts), OPTIONS) for name, counts in TABLES.items()}
    cases["main effects"] = modelled, OPTIONS[:2]
    cases["dummy"] = Study(TABLES["cass"]).with_dummy(seed=5), OPTIONS[:1]
    return {
        f"{name}, {options}": analysis(study, options, extras)
        for name, (study, chosen) in cases.items()
        for options, extras in chosen
    }


def lesions():
    """Three tests of 90 patients' rows. The legacy generator's stream never changes."""
    rng = np.random.RandomState(1)
    patient = np.repeat(np.arange(90), rng.randint(1, 6, 90))
    noise = rng.normal(size=(90, 4))[patient] + rng.normal(size=(len(patient), 4))
    ill = noise[:, 0] > 0.3
    data = {f"t{k}": noise[:, k] + (2 + k / 4) * ill > 1.2 for k in (1, 2, 3)}
    positive = data["t1"] | data["t2"]
    verified = rng.rand(len(ill)) < np.where(positive, 0.95, 0.6)
    data["seen"] = np.where(verified, ill, np.nan)
    data["screened"] = np.where(positive, ill, np.nan)
    return data | {"d": ill, "patient": patient, "x": rng.randint(0, 2, len(ill))}


def design_studies():
    designs = {
        "plain": ({}, {}),
        "three tests": ({"tests": ["t1", "t2", "t3"]}, {"against": "t2"}),
        "clusters": ({"cluster": "patient"}, {}),
        "unverified": ({"disease": "seen", "unverified": True}, {}),
        "screen-positive": ({"disease": "screened", "unverified": True}, {}),
        "case-control": ({}, {"prevalence": 0.05}),
        "clusters, unverified": ({"disease": "seen", "unverified": True, "cluster": "patient"}, {}),
        "clusters, case-control": ({"cluster": "patient"}, {"prevalence": 0.05}),
    }
    roles = {"disease": "d", "tests": ["t1", "t2"], "covariates": ["x"]}
    for name, (reading, options) in designs.items():
        yield name, Study.from_data(lesions(), **roles | reading), options


def designs():
    extras = {"margin": 0.1, "adjusted": True}
    return {
        f"{name}, {method}": analysis(study, {"method": method, **options}, extras)
        for name, study, options in design_studies()
        for method in ("score", "wls")
    }


def endpoints():
    """Other measures than the predictive values, one test alone, and readers."""
    data = lesions()
    data["reader"] = np.arange(len(data["d"])) % 6
    studies = {
        "plain": {},
        "one test": {"tests": ["t1"]},
        "three tests": {"tests": ["t1", "t2", "t3"]},
        "clusters": {"cluster": "patient"},
        "readers": {"cluster": "patient", "reader": "reader"},
        "diseased only": {"where": ["d=True"]},
    }
    found = {}
    for name, reading in studies.items():
        study = Study.from_data(data, **{"disease": "d", "tests": ["t1", "t2"]} | reading)
        for measures in (["sensitivity"], ["sensitivity", "specificity"], ["accuracy", "f1"]):
            extras = {} if name == "one test" else {"margin": {measures[0]: 0.1}}
            found[f"{name}, {measures}"] = analysis(study, {"measures": measures}, extras)
    return found


def members():
    """The names without an underscore on what users hold."""
    studies = {name: study for name, study, _ in design_studies()}
    result = compare(TABLES["colorectal"])
    things = {
        "Study": studies["clusters, unverified"],
        "Study.records": studies["clusters"].records,
        "Study.provenance": studies["clusters"].provenance,
        "Comparison": result,
        "Comparison.ppv": result.ppv,
        "Comparison.fit": result.fit,
        "MultipleComparison": compare(studies["three tests"]),
        "SingleTest": compare(Study([86, 14, 5, 63], tests=["FIT"])),
        "ConfidenceRegion": result.confidence_region(),
        "Summary": result.summary(),
        "BatchComparison": pyrmcpv.compare_many(TABLES["colorectal"]),
        "Plan": simulation.power(simulation.Scenario.from_study(TABLES["cass"]), 99, samples=1),
    }
    inherited = set(dir(str)) | set(dir(tuple))
    return {
        name: {key: True for key in dir(thing) if key[0] != "_" and key not in inherited}
        for name, thing in things.items()
    }


def sizes():
    scenario = simulation.Scenario.from_study(TABLES["cass"])
    goals = [{"method": method} for method in ("regression", "wls", "wu", "exact")]
    goals += [{"target": "npv"}, {"target": "ppv", "margin": 0.05, "alpha": 0.025}]
    plans = {str(goal): simulation.sample_size(scenario, samples=1, **goal) for goal in goals}
    return {name: [plan.n, plan.analytic_power] for name, plan in plans.items()}


def parameters():
    """The parameters of each public function and method, in order."""
    found = {}
    for module in (pyrmcpv, simulation):
        for name in module.__all__:
            thing = getattr(module, name)
            members = inspect.getmembers(thing, inspect.isroutine) * inspect.isclass(thing)
            for label, member in [("", thing), *members]:
                ours = getattr(member, "__module__", None) or ""
                routine = inspect.isfunction(member) or inspect.ismethod(member)
                routine |= member in (Study, simulation.Scenario)
                if routine and ours.startswith("pyrmcpv") and not label.startswith("_"):
                    names = inspect.signature(member).parameters.values()
                    found[f"{name}.{label}"] = {
                        p.name: i if p.kind == p.POSITIONAL_OR_KEYWORD else "keyword"
                        for i, p in enumerate(names)
                        if p.kind != p.VAR_KEYWORD
                    }
    return found


def record():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyrmcpv.ModelWarning)
        flat = {name: [*c[0], *c[-1]] for name, c in TABLES.items() if name != "large"}
        del flat["two PPVs of 100%"]
        helps = {name: printed(main, [name, "--help"]) for name in COMMANDS}
        return {
            "designs": designs(),
            "endpoints": endpoints(),
            "members": members(),
            "analyses": analyses(),
            "reports": {name: printed(RMCPV, *counts) for name, counts in flat.items()},
            "sizes": sizes(),
            "parameters": parameters(),
            "flags": {
                name: dict.fromkeys(re.findall(r"^  (--[\w-]+)", text, re.M), True)
                for name, text in helps.items()
            },
        }


if __name__ == "__main__":
    rounded = json.loads(json.dumps(record()), parse_float=lambda x: float(f"{float(x):.12g}"))
    lines = [
        f"{json.dumps(f'{part}: {name}')}: {json.dumps(value, separators=(',', ':'))}"
        for part, cases in rounded.items()
        for name, value in cases.items()
    ]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n")
