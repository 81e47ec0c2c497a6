"""One drawing of the controls. Each shows a value, and knows what to do when that is changed."""

from __future__ import annotations

import html
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeAlias
from urllib.parse import quote

from htmltools import HTML, Tag, TagChild, tags

from .._input.values.words import fold
from .markup import box
from .numbers import Kind

Name: TypeAlias = str | tuple[object, ...]  # such as ("positive", "biopsy")
Change: TypeAlias = Callable[[Any], object]
Drafts: TypeAlias = dict[str, Any]  # what was typed or ticked and is not an option, by control
_LONGEST_CHOICE = 120  # letters


def control_id(name: Name) -> str:
    return "/".join(quote(str(part), safe="") for part in ([name] if type(name) is str else name))


class Form:
    def __init__(self, drafts: Drafts) -> None:
        self._drafts = drafts
        self.changes: dict[str, Change] = {}  # of the controls that were drawn
        self.unanswered: list[str] = []  # where the answers are that the work is waiting for
        self.misfits: list[str] = []  # the answers that the data do not have
        self.slots: dict[str, Tag] = {}
        self._hidden: dict[str, Tag] = {}

    def _drawn(self, name: Name, change: Change) -> str:
        self.changes[control_id(name)] = change
        return control_id(name)

    def draft(self, name: Name, default: Any = None) -> Any:
        return self._drafts.get(control_id(name), default)

    def keep(self, name: Name, then: Change | None = None) -> Change:
        """The change of a control whose own value is a draft."""

        def change(value: Any) -> None:
            self._drafts[control_id(name)] = value
            if then:
                then(value)

        return change

    def forget_others(self) -> None:
        """An answer goes when its question goes."""
        for key in self._drafts.keys() - self.changes.keys():
            del self._drafts[key]

    # Messages

    def slot(self, name: str) -> Tag:
        """The place for the notices that the controls beside it can mend."""
        self.slots[name] = tags.div(id=f"at_{name}", aria_live="polite")
        return self.slots[name]

    def ask(self, slot: str, text: str = "") -> None:
        self.unanswered.append(f"at_{slot}" if text else "")
        if text:
            self.slots[slot].append(box(text, "error", kind="ask"))

    def on_demand(self, name: str, is_shown: object, *children: TagChild) -> Tag:
        """Controls that stay hidden until they apply, or until a notice calls for them."""
        self._hidden[name] = tags.div(self.slot(name), *children, id=f"for_{name}")
        if not is_shown:
            self._hidden[name].attrs["hidden"] = ""
        return self._hidden[name]

    def reveal(self, name: str) -> None:
        if name in self._hidden:
            self._hidden[name].attrs.pop("hidden", None)

    # Controls

    def _field(self, key: str, label: TagChild, *children: TagChild) -> Tag:
        title = tags.label(label, class_="control-label", for_=key)
        return tags.div(title, *children, class_="field", id=f"at_{key}_box")

    def select(
        self,
        name: Name,
        label: str,
        choices: Mapping[str, str],
        value: str | None,
        change: Change,
        none: str = "Choose...",
    ) -> Tag:
        """A value that is not among the `choices` is kept and pointed out, and stops the work."""
        shown, misfit = {"": none, **choices}, None
        value = value or ""
        if value not in shown:
            value = next((key for key in shown if fold(key) == fold(value)), value)
        key = self._drawn(name, lambda new: change(new) if new in shown else None)
        if value not in shown:
            shown[value] = f"{value} (not in these data)"
            misfit = box(f"These data have no {value!r}. Choose again.", "error", kind="ask")
            self.misfits.append(value)
            self.unanswered.append(f"at_{key}_box")
        options = "".join(  # there may be thousands, which tags would be slow to write
            f'<option value="{html.escape(each)}"{" selected" if each == value else ""}>'
            f"{html.escape(text[:_LONGEST_CHOICE])}</option>"
            for each, text in shown.items()
        )
        return self._field(
            key, label, tags.select(HTML(options), id=key, class_="form-select"), misfit
        )

    def _choice(
        self,
        kind: str,
        name: Name,
        label: str,
        is_on: bool,
        change: Change,
        group: str | None = None,
    ) -> Tag:
        key = self._drawn(name, lambda is_ticked: change(bool(is_ticked)))
        control = tags.input(type=kind, id=key, name=group, checked="" if is_on else None)
        return tags.label(control, " ", label[:_LONGEST_CHOICE], class_="choice")

    def tick(self, name: Name, label: str, is_on: object, change: Change) -> Tag:
        return tags.div(self._choice("checkbox", name, label, bool(is_on), change), class_="field")

    def ticks(
        self,
        name: tuple[object, ...],
        label: str,
        choices: Mapping[str, str],
        ticked: Collection[str],
        change: Callable[[str, bool], object],
    ) -> Tag:
        """Each tick is known by its value. One that is not among the `choices` stays ticked."""
        absent = [value for value in ticked if value not in choices]
        self.misfits += absent
        shown = {**choices, **{value: f"{value} (not in these data)" for value in absent}}
        each = [
            self._choice("checkbox", (*name, value), text, value in ticked, partial(change, value))
            for value, text in shown.items()
        ]
        legend = tags.legend(label, class_="control-label")
        return tags.fieldset(legend, *each, class_="field ticks", id=control_id(name))

    def radios(
        self, name: str, label: str, choices: Mapping[str, str], value: str | None, change: Change
    ) -> Tag:
        """With no `value`, the user has to choose."""

        def choose(chosen: str, _: bool) -> None:
            change(chosen)

        each = [
            self._choice("radio", (name, key), text, key == value, partial(choose, key), name)
            for key, text in (
                {**choices, value: choices.get(value, value)} if value else choices
            ).items()
        ]
        self.changes[name] = lambda _: None  # so that a draft of the group is kept
        return tags.fieldset(
            tags.legend(label, class_="control-label"), *each, class_="field", id=name
        )

    def text(
        self, name: Name, label: TagChild, value: Any, change: Change, example: str = ""
    ) -> Tag:
        key = self._drawn(name, self.keep(name, lambda text: change(str(text).strip())))
        text = self.draft(name, "" if value is None else str(value))
        control = tags.input(
            type="text", id=key, value=text, placeholder=example or None, class_="form-control"
        )
        return self._field(key, label, control)

    def number(
        self, name: Name, label: TagChild, kind: Kind, value: float | None, change: Change
    ) -> Tag:
        """It is a box for text, so the wheel and the browser's language cannot change its value."""
        typed = self.keep(name, lambda text: change(kind.read(str(text)).value))
        key = self._drawn(name, typed)
        text = self.draft(name, "" if value is None else kind.text(value))
        reading, message = kind.read(str(text)), None
        if reading.message:
            choices = [
                self.button((key, choice), f"I mean {choice}", partial(typed, choice), "btn-sm")
                for choice in reading.choices
            ]
            severity = "error" if reading.value is None else "caution"
            message = box(reading.message, severity, " ", *choices)
            if reading.value is None:
                self.unanswered.append(f"at_{key}_box")
        control = tags.input(
            type="text", inputmode="decimal", id=key, value=text, class_="form-control number-box"
        )
        return self._field(key, label, control, message)

    def is_being_typed(self, name: Name) -> bool:
        """Whether a box has text, even if that cannot be read yet."""
        return bool(str(self.draft(name, "")).strip())

    def button(
        self, name: Name, label: str, press: Callable[[], object], style: str = "", **more: Any
    ) -> Tag:
        key = self._drawn(name, lambda _: press())
        look = style if "primary" in style else f"btn-outline-primary {style}"
        return tags.button(label, type="button", id=key, class_=f"btn answer {look}", **more)
