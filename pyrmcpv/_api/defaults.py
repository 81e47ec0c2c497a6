"""Writing a recipe's defaults out, so that it keeps its meaning, and taking them back out."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from .._analysis.options import Options as AnalysisOptions
from .._analysis.options import checked_measures, usual_individual
from .._analysis.planned import choices
from .._common import checks
from .._input.values.words import fold
from .recipe import DataFile, Recipe
from .recipe_options import FOLLOWS, Options, keywords, reading_steps, with_dummy
from .results import Result


def completed(recipe: Recipe, result: Result) -> Recipe:
    """The recipe with every choice that its `result` rests on, and with that result's data."""
    options: dict[str, Any] = {}
    for name, parameter in keywords(*reading_steps(recipe.options)).items():
        if parameter.default not in (None, parameter.empty):
            options[name] = parameter.default
    options |= {**_of_analysis(result), **recipe.options}
    if result.study.seed is not None:
        options = {name: each.default for name, each in keywords(with_dummy).items()} | options
        options["dummy"] = True
    provenance, guessed = result.study.provenance, list(recipe.guessed)
    if "test1" in options:
        options["tests"] = [options.pop("test1"), options.pop("test2")]
    if provenance.sheet_names:
        if "sheet" not in options:
            guessed.append("sheet")
        names = list(provenance.sheet_names)
        options["sheet"], options["all_sheets"] = names if provenance.sheets else names[0], False
    elif "sheet" in guessed:
        guessed.remove("sheet")
        options.pop("sheet", None)
    for name, values in provenance.parts:
        if fold(name) not in (fold(key).strip("{}") for key in options.get("parts", {})):
            options["parts"] = {**options.get("parts", {}), name: list(values)}
            guessed.append(f"{{{name}}}")
    source = provenance.source
    data = DataFile(source.path, source.sha256) if source and source.path else None
    options = {name: value for name, value in options.items() if value is not None}
    return replace(recipe, options=options, data=data, guessed=tuple(guessed))


def _of_analysis(result: Result) -> dict[str, Any]:
    analysis = result._analysis
    return choices(analysis.design, analysis.options, result._extras(**result._saved))


def without_defaults(options: Options, changed: Collection[str] | None = None) -> dict[str, Any]:
    """Leave out each value that is the usual one after the options that are to be `changed`."""
    method, alpha = options.get("method"), options.get("alpha", 0.05)
    usual: dict[str, Any] = {
        "level": 1 - checks.probability(alpha, "alpha"),
        "one_sided_alpha": alpha,
    }
    if "margin" in options:
        usual["alternative"] = "greater"
    if method is not None:
        usual["individual"] = usual_individual(method, checked_measures(options.get("measures")))
        individual = options.get("individual", usual["individual"])
        usual["interval"] = AnalysisOptions(method, individual).usual_interval
        if method == "exact" and len(checks.listed(options.get("tests"))) == 1:
            usual["interval"] = "exact"
    following = [
        name for name, others in FOLLOWS.items() if changed is None or set(others) & set(changed)
    ]
    return {k: value for k, value in options.items() if k not in following or value != usual.get(k)}
