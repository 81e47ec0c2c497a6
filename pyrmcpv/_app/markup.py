"""Parts of the page that only show something. A tag escapes every string that it is given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from htmltools import Tag, TagChild, tags

from .._common.notices import Notice
from .._common.options import Option
from .._report.document import printable

_HEADINGS = {
    "error": "To go on:",
    "warning": "Warning:",
    "caution": "Please check:",
    "note": "Note:",
}


def no_spelling(options: Sequence[Option]) -> str:
    """The page does not spell out a remedy. It shows the notice beside the control that is one."""
    return ""


def step(number: int, title: str, *children: TagChild) -> Tag:
    heading = tags.h2(tags.span(number, class_="number"), title)
    return tags.section(heading, *children, class_="step", id=f"step_{title.replace(' ', '_')}")


def row(*children: TagChild) -> Tag:
    return tags.div(*children, class_="side-by-side")


def buttons(*children: TagChild) -> Tag:
    return tags.div(*children, class_="buttons")


def hint(text: str) -> Tag:
    return tags.p(text, class_="hint")


def box(text: str, severity: str, *children: TagChild, kind: str = "") -> Tag:
    heading = tags.strong(_HEADINGS[severity])
    return tags.p(heading, " ", printable(text), *children, class_=f"notice {kind or severity}")


def notice_boxes(notices: Iterable[Notice]) -> list[Tag]:
    return [box(each.worded(no_spelling), each.severity) for each in dict.fromkeys(notices)]


def progress(text: str) -> Tag:
    return tags.p(tags.span(class_="spinner-border spinner-border-sm"), " ", text, role="status")


def to_copy(label: str, text: str, kind: str = "code") -> Tag:
    button = tags.button(
        f"Copy {label}", type="button", class_="btn btn-outline-primary btn-sm copy"
    )
    return tags.div(tags.pre(text, class_=kind, tabindex="0"), button, class_="to-copy")
