"""What the report says, in which order, and as a Word file."""

import re
import sys
from pathlib import Path

import docx
import pytest
from known import CASS, COLORECTAL, ROLES

import pyrmcpv
from pyrmcpv import InvalidInputError, Study, compare, datasets
from pyrmcpv._report.references import REFERENCES


def part(summary, heading):
    return " ".join(summary.split(f"\n{heading}\n")[1].split("\n\n")[0].split())


def test_it_opens_with_the_answer():
    summary = compare(datasets.colorectal(), method="score").summary()
    assert summary.splitlines()[2] == "Conclusion"
    assert (
        "The NPV is 81.8% for FIT and 66.7% for FOBT, a difference of 15.2 percentage points "
        "(95% CI 8.7 to 23.1; adjusted p < 0.001)."
    ) in part(summary, "Conclusion")
    assert re.search(r"PPV\* +86/91 94.5% \(87.8 to 97.6\) +69/75 92.0%", summary)
    assert re.search(r"Sensitivity +86/100 86.0% .* 69/100 69.0%", summary)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"margin": 0.05}, "In the secondary, two-sided comparisons, FIT has a higher negative"),
        ({"margin": 0.005}, "1 of the 2 passed"),
        (
            {"margin": 0.3, "alternative": "less"},
            "Met: FOBT is shown to be non-inferior to FIT in NPV",
        ),
    ],
)
def test_the_conclusion_covers_non_inferiority(options, said):
    summary = compare(datasets.colorectal(), method="score").summary(**options)
    assert said in part(summary, "Conclusion")


def test_a_global_difference_that_neither_value_shows_is_explained():
    result = compare([70, 24, 11, 11, 8, 20, 12, 84], method="score")
    assert (result.significant, result.ppv.significant, result.npv.significant) == (
        True,
        False,
        False,
    )
    assert "no individual test confirms" in part(result.summary(), "Conclusion")


def test_a_logistic_model_that_does_not_fit_is_explained():
    assert "The logistic model does not fit" in part(compare(CASS).summary(), "Conclusion")
    assert "does not fit" not in compare(COLORECTAL).summary()


def test_the_cross_tables_use_the_users_words(patients):
    patients["Biopsy"] = patients.Biopsy.map({"positive": "cancer", "negative": "benign"})
    patients["FIT"] = 5 + 100 * (patients.FIT == "positive")
    options = {"positive": {"biopsy": "cancer"}, "thresholds": {"fit": ">=10"}}
    summary = compare(Study.from_data(patients, **ROLES, **options), method="score").summary()
    assert re.search(r"positive \(cancer\) +positive \(>= 10\) +68 +18 +86", summary)
    assert re.search(r"negative \(< 10\) +2 +61 +63\n +Total +6 +62 +68", summary)
    assert "A positive result was defined as FIT >= 10." in part(summary, "Methods")


@pytest.mark.parametrize(
    ("options", "extras", "said", "unsaid"),
    [
        ({"method": "score"}, {}, ["Lang 2008", "Holm 1979", "Wilson 1927"], ["Wald", "MOVER"]),
        ({}, {"level": 0.9}, ["multinomial regression", "Kosinski 2013", "(90%)"], ["inverting"]),
        (
            {"method": "exact", "adjust": "none"},
            {},
            ["exact conditional", "not adjusted"],
            ["Holm"],
        ),
        ({"method": "wls", "alpha": 0.01}, {"interval": "wald"}, ["was 0.01", "(99%)"], ["MOVER"]),
        ({"prevalence": 0.02}, {"margin": 0.1}, ["prevalence of 2%", "10 percentage"], ["Wald"]),
        ({"individual": "ratio"}, {"adjusted": True}, ["Moskowitz", "estimating equations"], []),
    ],
)
@pytest.mark.filterwarnings("ignore:For .*, the interval of the difference")
@pytest.mark.filterwarnings("ignore:A useless test")
def test_the_methods_are_true_to_the_options(options, extras, said, unsaid):
    summary = compare(COLORECTAL, **options).summary(**extras)
    methods, references = part(summary, "Methods"), part(summary, "References")
    assert [text for text in [*said, f"pyrmcpv {pyrmcpv.__version__}"] if text not in methods] == []
    assert [text for text in unsaid if text in methods] == []
    cited = re.findall(r"(?:[A-Z][\w-]+ )+(?:and \w+ |et al\. )?(?:19|20)\d\d", methods)
    assert sorted({REFERENCES[name] for name in cited}) == sorted(
        work for work in REFERENCES.values() if work in references
    )


def test_the_word_file(tmp_path):
    name = '<w:p> & "x" {PAGE} \x01'
    summary = compare(Study(CASS, tests=(name, "B")), method="score").summary()
    summary.to_docx(tmp_path / "report.docx")
    document = docx.Document(tmp_path / "report.docx")
    assert [p.text for p in document.paragraphs][1] == "Conclusion"
    assert len(document.tables) == summary.to_html().count("<table>")
    assert document.core_properties.title == document.paragraphs[0].text
    figure, diagram = (shape._inline.docPr.get("descr") for shape in document.inline_shapes)
    assert "predictive values" in figure
    assert "Positive: 570" in diagram
    modes = document.settings.element.xpath(".//*[@w:name='compatibilityMode']/@w:val")
    assert modes == ["15"]
    header, _, _, ppv, *_ = ([cell.text for cell in row.cells] for row in document.tables[0].rows)
    assert header[1] == name.replace("\x01", " ")
    assert ppv[:2] == ["PPV*", "502/570\n88.1% (85.2 to 90.5)"]


def test_word_needs_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(InvalidInputError, match=r"pyrmcpv\[docx\]"):
        compare(CASS).summary().to_docx(tmp_path / "report.docx")
    assert list(tmp_path.iterdir()) == []


def test_the_citation_file_has_this_version():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {pyrmcpv.__version__}\n" in citation
