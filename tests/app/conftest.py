"""A user of the page who needs no browser, and finds each control by its label."""

import re
from xml.etree import ElementTree

import pytest

from pyrmcpv._app.jobs import finish_work
from pyrmcpv._app.page import Page
from pyrmcpv._input.formats.files import CopiedFile


def text_of(element):
    return " ".join("".join(element.itertext()).split())


class Visitor:
    def __init__(self, folder):
        self.folder, self._finished = folder, []
        self.page = Page(lambda: self._finished.append(True))
        self.settle()

    def settle(self):
        """Draw the page until no work is left."""
        while True:
            self._finished.clear()
            parts = self.page.draw()
            finish_work()
            if not self._finished:
                break
        html = "".join(f'<div id="{name}">{part}</div>' for name, part in parts.items())
        html = re.sub(r"<(img [^>]*[^/]|br)>", r"<\1/>", html).replace(
            " selected>", ' selected="">'
        )
        self.tree = ElementTree.fromstring(f"<main>{html}</main>")
        for hidden in self.tree.iterfind(".//*[@hidden]"):
            hidden.clear()

    def part(self, identifier):
        return [each for each in self.tree.iter() if each.get("id") == identifier][-1]

    def sees(self, identifier=None):
        return text_of(self.part(identifier) if identifier else self.tree)

    def upload(self, path):
        self.page.analysis.open_file(CopiedFile(str(path), path.name))
        self.settle()

    def upload_frame(self, frame, name="study.csv"):
        frame.astype(object).to_csv(self.folder / name, index=False)
        self.upload(self.folder / name)

    def control(self, label, within=None):
        inside = self.part(within) if within else self.tree
        for each in [*inside.iter("label"), *inside.iter("button")]:
            if re.search(label, text_of(each)):
                return (
                    self.part(each.get("for"))
                    if each.get("for")
                    else next(each.iter("input"), each)
                )
        raise LookupError(f"No control has the label {label!r}.")

    def _answer(self, control, value):
        self.page.answer(control.get("id"), value)
        self.settle()

    def choose(self, label, text, within=None):
        select = self.control(label, within)
        (option,) = [each for each in select if (each.text or "").startswith(text)][:1]
        self._answer(select, option.get("value"))

    def chosen(self, label, within=None):
        return self.control(label, within).find("*[@selected]").text

    def type(self, label, text, within=None):
        self._answer(self.control(label, within), text)

    def tick(self, label, within=None, is_on=True):
        self._answer(self.control(label, within), is_on)

    press = tick

    def columns(self, reference, *tests):
        self.choose("Reference standard", reference)
        for number, name in enumerate(tests, 1):
            self.choose(f"^Test {number}$", name)

    def report(self):
        self.press("Make the report")
        assert self.sees("report"), self.sees("steps")
        return self.sees("report")

    def download(self, label):
        self.press(label)
        name, content = self.page.downloads.pop()
        (self.folder / name).write_bytes(content)
        return self.folder / name


@pytest.fixture
def visit(tmp_path, monkeypatch, capsys):
    """It opens a new page. The figures, which take most of a report's time, are left out."""
    monkeypatch.setattr("pyrmcpv._report.document.Figure.image", lambda *_: b"<svg/>")
    yield lambda: Visitor(tmp_path)
    assert "Traceback" not in capsys.readouterr().err


@pytest.fixture
def user(visit):
    return visit()
