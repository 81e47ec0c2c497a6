"""A report of a file says which file that was, and never where it is."""

import gzip
import hashlib
import json

import docx
import pytest

from pyrmcpv import InvalidInputError, __version__, compare, datasets, read_study

ROLES = {"disease": "biopsy", "tests": ["fit", "fobt"]}


@pytest.fixture
def path(tmp_path):
    (folder := tmp_path / "private folder").mkdir()
    (path := folder / "trial.csv.gz").write_bytes(
        gzip.compress(datasets.example_file().read_bytes())
    )
    return path


def test_every_format_has_the_name_the_checksum_and_the_version_in_one_line(path):
    result = compare(read_study(path, **ROLES), method="score")
    checksum, summary = hashlib.sha256(path.read_bytes()).hexdigest(), result.summary()
    summary.to_docx(path.with_name("report.docx"))
    word = "\n".join(each.text for each in docx.Document(path.with_name("report.docx")).paragraphs)
    for text in (summary, summary.to_markdown(), summary.to_html(), word):
        (line,) = [line for line in text.splitlines() if checksum in line]
        assert ("trial.csv.gz" in line, __version__ in line) == (True, True)
        assert "private folder" not in text
    assert result.to_dict()["source"] == {"name": "trial.csv.gz", "sha256": checksum}
    assert "private folder" not in json.dumps(result.to_dict())


def test_counts_have_no_source():
    assert compare(datasets.cass()).to_dict()["source"] is None


def test_a_word_report_is_not_written_over_its_data(path, monkeypatch):
    before, summary = path.read_bytes(), compare(read_study(path, **ROLES)).summary()
    monkeypatch.chdir(path.parent)
    with pytest.raises(InvalidInputError, match="would overwrite"):
        summary.to_docx(path.name)
    assert path.read_bytes() == before
