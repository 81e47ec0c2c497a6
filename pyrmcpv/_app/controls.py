"""The parts that the page is made of. Every string that is passed to a tag is escaped by it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, ui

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


class Unanswered(Exception):
    """The choices are not complete. If there is a `text`, it is shown in this `slot`."""

    def __init__(self, slot: str = "", text: str = "") -> None:
        self.slot = slot
        self.notices = [Notice("answer-needed", text)] if text else []


def if_answered(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """A call of `function` that gives None while the choices that it needs are not complete."""

    def call() -> Any:
        try:
            return function(*arguments)
        except Unanswered:
            return None

    return call


class Form:
    """Controls that belong together. A new form has new identifiers, so no old answer survives."""

    def __init__(self, inputs: Inputs, prefix: str) -> None:
        self._inputs, self._prefix = inputs, prefix

    def part(self, name: object) -> Form:
        return Form(self._inputs, f"{self._prefix}_{name}")

    def id(self, name: str) -> str:
        return f"{self._prefix}_{name}"

    def __getitem__(self, name: str) -> Any:
        value = self._inputs[self.id(name)]
        if not value.is_set():  # the browser has not drawn the control yet
            raise Unanswered
        return value()

    def share(self, name: str, slot: str) -> float | None:
        """A percentage, as a share of 1. It is None if the box is empty."""
        if self[name] is None:
            return None
        if not 0 < self[name] < 100:
            raise Unanswered(slot, "Enter a percentage above 0 and below 100.")
        return round(self[name] / 100, 12)

    def select(
        self,
        name: str,
        label: str,
        choices: Mapping[str, Any],
        none: str = "Choose...",
        selected: str = "",
    ) -> Tag:
        return ui.input_select(self.id(name), label, {"": none, **choices}, selected=selected)

    def radios(
        self, name: str, label: str, choices: Mapping[str, str], selected: str | None
    ) -> Tag:
        """Make radio buttons. With nothing `selected`, the user has to choose."""
        buttons = ui.input_radio_buttons(self.id(name), label, choices, selected=selected)
        return buttons if selected else _unchecked(buttons)

    def ticks(
        self, name: str, label: str, choices: Mapping[str, str], selected: Sequence[str] = ()
    ) -> Tag:
        return ui.input_checkbox_group(
            self.id(name), label, choices, selected=list(selected), inline=True
        )

    def tick(self, name: str, label: str) -> Tag:
        return ui.input_checkbox(self.id(name), label)

    def text(self, name: str, label: str, value: str = "", example: str = " ") -> Tag:
        return ui.input_text(self.id(name), label, value, placeholder=example)

    def number(self, name: str, label: TagChild, value: float | None = None) -> Tag:
        return ui.input_numeric(self.id(name), label, value, min=0)  # type: ignore[arg-type]

    def shown_if(self, name: str, test: str, *children: TagChild) -> Tag:
        """`test` is JavaScript that follows the control's value, such as "=== 'yes'"."""
        return ui.panel_conditional(f"input.{self.id(name)} {test}", *children)


def _unchecked(tag: Tag) -> Tag:
    """Shiny selects the first radio button if none is named."""
    tag.attrs.pop("checked", None)
    for child in tag.children:
        if isinstance(child, Tag):
            _unchecked(child)
    return tag


def step(number: int | None, title: str, *children: TagChild) -> Tag:
    badge = tags.span(number, class_="number") if number else None
    return tags.section(tags.h2(badge, title), *children, class_="step")


def row(*children: TagChild) -> Tag:
    return tags.div(*children, class_="side-by-side")


def hint(text: str) -> Tag:
    return tags.p(text, class_="hint")


def slot(name: str) -> Tag:
    """The place for the notices that the controls beside it can mend."""
    return tags.div(ui.output_ui(f"slot_{name}"), id=f"at_{name}", aria_live="polite")


def on_demand(name: str, *children: TagChild, rare: bool = False) -> Tag:
    """Controls that stay hidden until they apply, have a notice or are in use; see page.css."""
    return tags.div(slot(name), *children, class_="on-demand rare" if rare else "on-demand")


def notice_boxes(notices: Iterable[Notice]) -> list[Tag]:
    return [
        tags.p(
            tags.strong(_HEADINGS[notice.severity]),
            " ",
            printable(notice.worded(no_spelling)),
            class_=f"notice {'ask' if notice.code == 'answer-needed' else notice.severity}",
        )
        for notice in dict.fromkeys(notices)
    ]


def progress(text: str) -> Tag:
    return tags.p(tags.span(class_="spinner-border spinner-border-sm"), " ", text, role="status")


def to_copy(label: str, text: str, kind: str = "code") -> Tag:
    button = tags.button(
        f"Copy {label}", type="button", class_="btn btn-outline-primary btn-sm copy"
    )
    return tags.div(tags.pre(text, class_=kind, tabindex="0"), button, class_="to-copy")
