"""Every note, warning and refusal has a code, and a remedy that each interface words itself."""

import ast
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from studies import quiet

import pyrmcpv
from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, compare
from pyrmcpv._common.codes import codes
from pyrmcpv._common.options import Option, in_python, on_command_line

FEW_DISCORDANT = [30, 5, 5, 5, 4, 5, 4, 40]


def codes_in_the_source():
    """Each code that the package writes, and whether it is that of a refusal."""
    for path in Path(pyrmcpv.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not isinstance(node, ast.Call):
                continue
            for keyword in node.keywords:
                if keyword.arg == "code" and isinstance(keyword.value, ast.Constant):
                    yield keyword.value.value, True
            is_maker = ast.unparse(node.func).split(".")[-1] in ("Notice", "add", "CrossCheck")
            if is_maker and len(node.args) > 1 and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value, False


def test_the_list_of_codes_is_that_of_the_source():
    used = set(codes_in_the_source())
    assert {code for code, _ in used} <= set(codes())
    assert {codes()[code].severity for code, is_refusal in used if is_refusal} == {"error"}
    source = "".join(p.read_text("utf-8") for p in Path(pyrmcpv.__file__).parent.rglob("*.py"))
    assert [code for code in codes() if f'"{code}"' not in source] == []


def test_a_warning_and_its_notice_have_the_same_code_and_text():
    with pytest.warns(ModelWarning) as caught:
        result = compare(FEW_DISCORDANT)
    (warning,), (notice,) = [each.message for each in caught], result.notices
    assert (warning.code, notice.severity) == ("few-discordant-pairs", "warning")
    assert (notice.code, notice.text) == (warning.code, str(warning))
    assert result.warnings == (notice.text,)
    assert notice.remedies == [Option("method", "score")]
    assert pickle.loads(pickle.dumps(warning)).code == warning.code


def test_refusals_have_codes():
    with pytest.raises(NotEstimableError) as refusal:
        compare([9, 0, 0, 1, 1, 0, 0, 9])
    assert refusal.value.code == "tests-never-disagree"
    with pytest.raises(InvalidInputError) as refusal:
        Study.from_data({"d": [1, 0], "a": [1, None]}, disease="d", tests=["a"])
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (copy.code, str(copy)) == ("missing-values", str(refusal.value))
    assert InvalidInputError("Made by a user.").args == ("Made by a user.",)


def test_each_interface_words_the_remedy_in_its_own_terms(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text("d,a,b\n1,1,\n1,1,0\n0,0,1\n0,0,0\n")
    with pytest.raises(InvalidInputError, match=r'\(missing="drop"\)') as refusal:
        pyrmcpv.read_study(path, disease="d", tests=["a", "b"])
    assert "--" not in str(refusal.value)
    words = ["compare", path, "--disease", "d", "--test", "a", "--test", "b"]
    error = cli(*words)[2]
    assert "(--missing drop)" in error
    assert "missing=" not in error
    report = " ".join(cli(*words, "--missing", "drop", "--method", "wu")[1].split())
    assert "(--method score)" in report


@pytest.mark.parametrize("text", ["a b", "it's", 'say "no"', "{side}", "back\\slash", "-9", "é$x"])
def test_any_text_survives_both_wordings(text, through_shell):
    options = [Option("cluster", text), Option("positive", text, text)]
    call = ast.parse(f"f({in_python(options)})").body[0].value
    assert [ast.literal_eval(keyword.value) for keyword in call.keywords] == [text, {text: text}]
    words = through_shell(on_command_line(options))
    assert "=".join(words) == f"--cluster={text}=--positive={text}={text}"


def test_the_dictionary_has_the_cautions_and_notes_too():
    data = {"d": [1, 1, 0, 0, 1], "a": [1, 1, 0, 1, None], "b": [1, 0, 0, 0, 1]}
    study = Study.from_data(data, disease="d", tests=["a", "b"], missing="drop", missing_values=[9])
    notices = compare(study, method="score").to_dict()["notices"]
    assert [(each["code"], each["severity"]) for each in notices] == [
        ("code-matches-nothing", "caution"),
        ("rows-dropped", "note"),
    ]


def test_findings_with_one_cause_share_a_warning():
    with pytest.warns(ModelWarning) as caught:
        compare([[44, 9, 8, 0, 69, 13, 8, 600], [39, 19, 6, 2, 58, 11, 20, 594]])
    (text,) = [str(each.message) for each in caught if each.message.code == "unconfirmed-by-wls"]
    assert text.count("WLS test does not") > 1
    assert text.count("logistic model fits") == 1


@quiet
def test_a_default_report_recommends_the_score_method_once():
    rng, advised = np.random.default_rng(0), 0
    for _ in range(300):
        counts = rng.multinomial(rng.integers(30, 200), rng.dirichlet([1] * 8))
        try:
            result = compare(counts)
        except NotEstimableError:
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            report = " ".join(result.summary().split())
        record = result.to_dict()
        listed = [notice["code"] for notice in record["notices"]]
        assert len(set(listed)) == len(listed)
        assert {each.message.code for each in caught} <= set(listed)
        assert report.count("method=") + report.count("interval=") == report.count('method="score"')
        assert report.count("method=") <= 1
        assert [text for text in result.warnings if text not in record["warnings"]] == []
        advised += report.count("method=")
    assert advised > 50
