"""One open page. It knows nothing of the browser: it takes answers, and gives the parts to show."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from htmltools import TagChild, TagList

from .analysis import AnalysisTab
from .downloads import Download
from .form import Form
from .jobs import Jobs
from .planning import PlanningTab


class Page:
    def __init__(self, when_done: Callable[[], object]) -> None:
        self.downloads: list[Download] = []  # that the browser has yet to be given
        self._jobs = Jobs(when_done)
        self.analysis = AnalysisTab(self._jobs, self.downloads.append)
        planning = PlanningTab(self._jobs, self.downloads.append)
        self._tabs: list[AnalysisTab | PlanningTab] = [self.analysis, planning]
        self._forms: list[Form] = []

    def draw(self) -> dict[str, str]:
        """The HTML of each part, by its identifier."""
        self._forms = [Form(tab.drafts) for tab in self._tabs]
        parts: dict[str, TagChild] = {}
        for tab, form in zip(self._tabs, self._forms, strict=True):
            parts |= tab.draw(form)
            form.forget_others()
        self._jobs.abandon_others()
        return {name: TagList(part).get_html_string() for name, part in parts.items()}

    def answer(self, control: str, value: Any) -> None:
        """A control that is no longer on the page changes nothing."""
        for tab, form in zip(self._tabs, self._forms, strict=True):
            if control in form.changes:
                tab.answered()
                form.changes[control](value)

    def close(self) -> None:
        self._jobs.abandon_others()
