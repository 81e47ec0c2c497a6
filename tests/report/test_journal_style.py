"""Table 1, the order of a report, and numbers as journals write them."""

import pickle
import re

import docx
import pytest
from known import CASS, COLORECTAL
from studies import ASAH, lesions, quiet, study_of

from pyrmcpv import Study, compare
from pyrmcpv._common.format import journal_p


@pytest.mark.parametrize(
    ("pvalue", "alpha", "text"),
    [
        (4.2e-4, 0.05, "p < 0.001"),
        (0.0042, 0.05, "p = 0.004"),
        (0.2395, 0.05, "p = 0.24"),
        (0.9971, 0.05, "p > 0.99"),
        (0.0496, 0.05, "p = 0.0496"),
        (0.0504, 0.05, "p = 0.0504"),
        (0.047, 0.05, "p = 0.047"),
        (0.026, 0.025, "p = 0.03"),
        (0.0249, 0.025, "p = 0.02"),
    ],
)
def test_a_pvalue_stays_on_its_side_of_alpha(pvalue, alpha, text):
    assert journal_p(pvalue, alpha) == text


def test_the_order_of_a_report():
    summary = compare(COLORECTAL, method="score").summary()
    headings = [line for line in summary.splitlines()[1:] if line[:1].strip()]
    assert headings == ["Conclusion", "Results", "Methods", "References", "Patients", "Supplement"]
    assert re.findall(r"Table \d\.", summary) == ["Table 1.", "Table 2."]
    assert len(re.findall(r"Table S\d", summary)) == 5
    assert summary.split("Conclusion")[1].split()[:5] == "The analysis has 168 patients,".split()


def test_table_1_has_a_row_for_each_measure():
    lines = compare(CASS, measures=["sensitivity"]).summary().split("Table 1.")[1].splitlines()
    names = [line.split()[0] for line in lines[2:7]]
    assert names == ["Sensitivity*", "Specificity", "PPV", "NPV", "Accuracy"]
    assert re.search(r"502/608 82.6% \(.*\) +554/608 91.1% \(.*\) +-8.6 \(.*\) +< 0.001", lines[2])


def test_with_more_tests_it_is_turned_round():
    lines = compare(ASAH).summary().split("Table 1.")[1].splitlines()
    assert lines[1].split() == ["Test", "Sensitivity", "Specificity", "PPV*", "NPV*", "Accuracy"]
    assert [line.split()[0] for line in lines[2:5]] == ["s100b", "ndka", "wfns"]


@quiet
def test_eight_tests_make_a_short_report():
    assert len(compare(study_of(lesions(0, 400, 8, most=1))).summary().splitlines()) < 250


@quiet
@pytest.mark.parametrize("method", ["regression", "wls", "score"])
def test_no_exponents_and_no_patterns(method):
    study = Study([[500, 5, 90, 10, 10, 5, 60, 300], [100, 5, 5, 10, 10, 60, 5, 300]])
    result = compare(study, method=method)
    summary = result.summary(margin=0.05, adjusted=True, logistic=method == "regression")
    assert not re.search(r"\de-\d|[Pp]attern", summary)


def test_minus_signs_are_true_and_a_users_hyphens_stay(tmp_path):
    summary = compare(Study(CASS, tests=("CA-125", "B -1")), method="score").summary()
    summary.to_docx(tmp_path / "report.docx")
    word = " ".join(p.text for p in docx.Document(tmp_path / "report.docx").paragraphs)
    for text in (summary.to_html(), word):
        assert "of \u221213.7 percentage points" in text
        assert "CA-125 and B -1" in text
    for text in (summary, summary.to_markdown()):
        assert "of -13.7 percentage" in " ".join(text.split())


def test_a_report_can_be_pickled():
    summary = compare(CASS, method="score").summary()
    assert pickle.loads(pickle.dumps(summary)).to_html() == summary.to_html()


def test_one_point_is_singular():
    summary = compare(COLORECTAL, measures=["specificity"]).summary(decimals=0)
    assert "a difference of 1 percentage point (" in " ".join(summary.split())  # 1 of 68


def test_the_methods_of_balanced_accuracy():
    summary = compare(COLORECTAL, measures=["accuracy"]).summary(prevalence=0.5)
    text = " ".join(summary.split())
    assert "89.3% (" in text  # the mean of 86/100 and 63/68
    assert "accuracy at a prevalence of 50% were computed by Bayes' theorem" in text
    assert "case-control" not in text
