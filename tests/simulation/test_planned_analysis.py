"""A plan writes down how to analyse its study, and the report holds the analysis to it."""

import json
import shlex
import shutil

import numpy as np
import pytest
from studies import quiet

from pyrmcpv import InvalidInputError, NotEstimableError, Study, datasets, load_analysis
from pyrmcpv._inference.cells import to_cells
from pyrmcpv.simulation import Scenario, power

TWO = Scenario.from_accuracy(
    sensitivity1=0.9, specificity1=0.85, sensitivity2=0.75, specificity2=0.8, prevalence=0.3
)
PLAN = (
    "sample-size --sensitivity1 0.9 --sensitivity2 0.8 --specificity1 0.9 --specificity2 0.9 "
    "--prevalence 0.4 --margin sensitivity=0 --margin specificity=0.1 --alpha 0.025 "
    "--dropout 0.1 --samples 400"
).split()
DATA = "trial.csv --disease biopsy --test fit --test fobt".split()


@pytest.fixture(autouse=True)
def beside_the_data(tmp_path, monkeypatch):
    shutil.copy(datasets.example_file(), tmp_path / "trial.csv")
    monkeypatch.chdir(tmp_path)


@quiet
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "regression", "alpha": 0.1},
        {"target": "npv", "margin": 0.02, "alpha": 0.025},
        {"measures": ["sensitivity"], "method": "exact", "alternative": "greater"},
        {"margin": {"sensitivity": 0.25}, "alternative": "less", "one_sided_alpha": 0.1},
        {"goal": {"specificity": 0.7}, "method": "exact"},
        {"cases": 40, "controls": 80},
    ],
)
def test_the_report_states_the_finding_in_the_studies_that_the_plan_counts(options, tmp_path):
    plan = power(TWO, None if "cases" in options else 120, **options, samples=10)
    plan.save_analysis(tmp_path / "plan.toml")
    recipe, stated = load_analysis(tmp_path / "plan.toml"), []
    studies = np.random.default_rng(0).multinomial(120, TWO.probabilities[0], 12)
    for counts in studies:
        try:
            record = recipe.run(Study(counts)).to_dict()
        except NotEstimableError:
            stated.append(False)
            continue
        assert "question-changed" not in [each["code"] for each in record["notices"]]
        stated.append(record["endpoints"]["met"] if record["endpoints"] else record["confirmed"])
    rule = plan._question.aim.tally
    assert stated == [bool(rule(to_cells(counts[None, None]))[0]) for counts in studies]
    assert set(stated) == {True, False}


def analysed(cli, *words):
    status, out, err = cli("compare", *DATA, *words, "--format", "json")
    assert status == 0, err
    return json.loads(out)


def test_the_printed_options_and_the_file_give_the_same_analysis(cli, tmp_path):
    _, out, _ = cli(*PLAN, "--save-analysis", tmp_path / "plan.toml")
    printed = shlex.split(out.split("or save the analysis\n")[1].splitlines()[0])
    saved = analysed(cli, "--analysis", tmp_path / "plan.toml")
    assert analysed(cli, *printed)["rows"] == saved["rows"]
    size = int(out.split("n = ")[1].split()[0])
    assert f"The plan was for {size} patients" in saved["conclusion"]
    assert saved["conclusion"].startswith("In 168 patients, of whom 100 have the disease")


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("--margin specificity=0.15", "is now 0 for sensitivity and 0.15 for specificity"),
        ("--one-sided-alpha 0.05", "one_sided_alpha was 0.025, and is now 0.05"),
        ("--alternative less", "alternative was greater, and is now less"),
        ("--method wls", "method was score, and is now wls"),
        ("--goal ppv=0.8", "goal was not given"),
        ("--level 0.9 --covariate diabetes --measure ppv --measure sensitivity "
         "--measure specificity", None),
    ],
)  # fmt: skip
def test_a_change_of_question_is_reported_and_survives_saving(cli, tmp_path, words, change):
    plan, later = tmp_path / "plan.toml", tmp_path / "later.toml"
    cli(*PLAN, "--save-analysis", plan)
    analysed(cli, "--analysis", plan, *words.split(), "--save-analysis", later)
    notices = analysed(cli, "--analysis", later)["notices"]
    texts = [each["text"] for each in notices if each["code"] == "question-changed"]
    assert [change in text for text in texts] == [True] * bool(change)


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("planned_size = {patient = 5}", "planned_size"),
        ("planned_size = {patients = -5}", "patients"),
        ("planned_size = {power = 80}", "power"),
        ("planned_question = {methd = 'score'}", "methd"),
    ],
)
def test_a_fault_in_the_record_of_the_plan(tmp_path, line, named):
    (tmp_path / "plan.toml").write_text(f"format = 1\n{line}")
    with pytest.raises(InvalidInputError, match=named):
        load_analysis(tmp_path / "plan.toml").summary(datasets.cass())


def test_a_plan_is_not_saved_over_another_kind_of_file(cli, tmp_path):
    assert cli(*PLAN, "--save-analysis", tmp_path / "data.csv")[0] == 2
    assert [path.name for path in tmp_path.iterdir()] == ["trial.csv"]
