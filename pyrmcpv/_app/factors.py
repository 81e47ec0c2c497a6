"""The questions about the factors of the subgroups, and about a covariate."""

from __future__ import annotations

from functools import partial

from htmltools import TagChild

from .._input.values.words import fold
from .answers import Answers
from .form import Form
from .markup import hint, row
from .rows import other_columns
from .sheets import Table


class Factors:
    def __init__(self, form: Form, answers: Answers, table: Table) -> None:
        self._form, self._answers = form, answers
        self._columns = other_columns(answers, table)

    def subgroups(self) -> list[TagChild]:
        form, names = self._form, list(filter(None, self._answers.get("subgroups", [])))
        parts: list[TagChild] = [form.slot("subgroups")]
        for place, name in enumerate([*names, ""]):
            label = f"And by ({place + 1})" if place else "Also give the results by subgroup, by"
            change = partial(self._choose_factor, names, place)
            none = "No further factor" if place else "No subgroups"
            select = form.select(("subgroup", place), label, self._columns, name, change, none)
            parts.append(row(select, self._cuts(name) if name else None))
        if names:
            parts.append(hint("Each factor is analysed by itself. The main analysis is unchanged."))
        return parts

    def covariate(self) -> list[TagChild]:
        """It matters to the paper's method, and to the correction for unverified patients."""
        form, answers = self._form, self._answers
        implied = [name for name in answers.peek("cuts", {}) if not self._has("subgroups", name)]
        name = [*answers.peek("covariates", []), *implied, ""][0]
        if answers.peek("unverified"):
            label = "A covariate that also guided who was verified"
        elif name or answers.peek("method") == "regression":
            label = "A covariate for the regression method"
        else:
            return []
        answers.show_entry("covariates", name)
        change = partial(self._choose_covariate, name)
        select = form.select("covariate", label, self._columns, name, change, "None")
        cuts = self._cuts(name) if name and not self._has("subgroups", name) else None
        advice = "A covariate is part of the main analysis, so every row needs a value for it."
        return [form.slot("covariates"), row(select, cuts), hint(advice)]

    def _has(self, option: str, name: str) -> bool:
        return fold(name) in map(fold, self._answers.peek(option, []))

    def _choose_factor(self, names: list[str], place: int, new: str) -> None:
        chosen = [*names[:place], new, *names[place + 1 :]]
        self._answers.set("subgroups", list(dict.fromkeys(filter(None, chosen))))
        for name in names[place : place + 1]:
            self._forget(name)

    def _choose_covariate(self, earlier: str, new: str) -> None:
        others = [own for own in self._answers.peek("covariates", []) if own != earlier]
        self._answers.set("covariates", list(filter(None, [new, *others])))
        self._forget(earlier)
        if earlier:
            self._answers.set("missing", None)  # it is asked again if it still applies

    def _forget(self, name: str) -> None:
        if not self._has("subgroups", name) and not self._has("covariates", name):
            for option in ("cuts", "names", "missing_values"):
                self._answers.set_entry(option, name, None)

    def _cuts(self, name: str) -> TagChild:
        answers, points = self._answers, self._answers.entry("cuts", name)
        if isinstance(points, list):
            points = "; ".join(map(str, points))

        def cut(text: str) -> None:
            if not self._has("subgroups", name) and not self._has("covariates", name):
                answers.set("covariates", [name, *answers.peek("covariates", [])])
            answers.set_entry("cuts", name, text)

        label = f"If {name[:40]} is a measurement, cut it at"
        return self._form.text(("cuts", name), label, points, cut, "such as 50; 70")
