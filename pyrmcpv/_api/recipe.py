"""An analysis as data, which the command, the page and the analysis file all share."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from .._analysis.options import checked_extras, checked_options
from .._common import checks
from .._common.errors import InvalidInputError, unsupported, warn
from .._common.notices import Advice, Notice
from .._common.options import Option
from .._report.summary import Summary
from .._study import Study, read_study
from .batch import compare_seeds
from .compare import compare
from .recipe_options import Options, is_default, keywords, of_counts, taken_by, with_dummy
from .results import Comparison, MultipleComparison, SingleTest

if TYPE_CHECKING:
    from pandas import DataFrame


class DataFile(NamedTuple):
    path: str | os.PathLike[str]
    sha256: str = ""  # when the analysis was saved


@dataclass(frozen=True)
class Recipe:
    """A saved analysis, as `load_analysis` returns it.

    Attributes
    ----------
    options : mapping
        Its choices, under the names of the options of `read_study`, `compare` and ``summary``.
    """

    options: Options = field(default_factory=dict)
    data: DataFile | None = None
    guessed: tuple[str, ...] = ()  # "sheet", or a placeholder in braces, if nobody stated them

    def run(self, data: Any = None) -> Comparison | MultipleComparison | SingleTest:
        """Read the data, and analyse them as the file says.

        Parameters
        ----------
        data : path-like, frame or Study, optional
            It takes the place of the saved data file. You get a warning if it is not the same.

        Returns
        -------
        Comparison, MultipleComparison or SingleTest
            As from `compare`. Its report and tables use the saved options, such as any margins.
        """
        return analysed(self, read(self, data).study)

    def summary(self, data: Any = None) -> Summary:
        """Run the analysis, and write its report.

        Parameters
        ----------
        data : path-like, frame or Study, optional
            As for `run`.

        Returns
        -------
        Summary
            The report, as the command would print it.
        """
        return self.run(data).summary()


class Read(NamedTuple):
    study: Study
    list_rows: Callable[[], DataFrame] | None = None


def read(recipe: Recipe, data: Any = None) -> Read:
    """The study, from these data or else from the recipe's own."""
    options = recipe.options
    if "counts" in options:
        if data is not None:
            unsupported("This analysis holds typed counts, so it takes no other data.")
        return Read(of_counts(**taken_by(options, of_counts)))
    if isinstance(data, Study):
        return Read(_noted(data, _not_a_file(recipe, Study.from_data, read_study)))
    if data is None and recipe.data is None:
        raise InvalidInputError("This analysis names no data file. Give one.", code="no-data")
    if "disease" not in options:
        advice = Advice(
            "Name that column, and those of the tests", Option("disease"), Option("tests")
        )
        raise InvalidInputError("The reference standard is not named.", advice, code="no-data")
    from .._input.sources import tabulate_file, tabulate_frame

    if data is None and recipe.data:
        data = _saved_file(recipe.data)
    if isinstance(data, str | os.PathLike):
        reading = taken_by(options, Study.from_data, read_study)
        table = tabulate_file(data, guessed=recipe.guessed, **reading)
        study = Study._from_tabulation(table)
        return Read(_noted(study, _changed(recipe.data, study)), table.list_rows)
    table = tabulate_frame(data, guessed=recipe.guessed, **taken_by(options, Study.from_data))
    study = Study._from_tabulation(table)
    return Read(_noted(study, _not_a_file(recipe, read_study)), table.list_rows)


def _saved_file(file: DataFile) -> str | os.PathLike[str]:
    if file.sha256 and not os.path.isfile(file.path):
        raise InvalidInputError(
            f"The analysis is of {os.fspath(file.path)!r}, and there is no such file.",
            "Keep the data file beside the analysis file, or name the data when you run it.",
            code="no-data",
        )
    return file.path


def _changed(saved: DataFile | None, study: Study) -> list[Notice]:
    source = study.provenance.source
    if not saved or not source or saved.sha256 in ("", source.sha256):
        return []
    notice = Notice(
        "data-changed",
        f"The data have changed since this analysis was saved: {source.name} has another checksum.",
        "The results are those of the data as they are now.",
    )
    warn(notice)
    return [notice]


def _not_a_file(recipe: Recipe, *skipped: Callable[..., Any]) -> list[Notice]:
    """What could not be done, because a frame or a study was given in place of a file."""
    options, sentences = recipe.options, []
    used = () if Study.from_data in skipped else keywords(Study.from_data)
    unused = [
        n for n in taken_by(options, *skipped) if n not in used and not is_default(options, n)
    ]
    if recipe.data:
        sentences.append("The data were not read from a file, so they may not be the saved ones.")
    if unused:
        sentences.append(f"These saved options do not apply to such data: {', '.join(unused)}.")
    return [Notice("data-not-checked", *sentences)] if sentences else []


def _noted(study: Study, notices: list[Notice]) -> Study:
    noted = study._with_records(study.records)
    noted.provenance = study.provenance._replace(notices=(*notices, *study.notices))
    return noted


def analysed(recipe: Recipe, study: Study) -> Comparison | MultipleComparison | SingleTest:
    of_analysis, of_report = split(recipe.options)
    if any(value is not False for value in taken_by(recipe.options, with_dummy).values()):
        study = _with_dummy(study, recipe.options)
    result = compare(study, **of_analysis)
    result._saved = of_report
    return result


def split(options: Options) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of `compare`, and those of the report. A prevalence belongs to one of them."""
    of_analysis, of_report = taken_by(options, checked_options), taken_by(options, checked_extras)
    (of_report if options.get("case_control") else of_analysis).pop("prevalence", None)
    return of_analysis, of_report


def _with_dummy(study: Study, options: Options) -> Study:
    measures = [str(name).lower() for name in checks.listed(options.get("measures"))]
    is_papers = options.get("method", "" if measures else "regression") == "regression"
    if not is_papers or options.get("case_control") or options.get("dummy") is False:
        unsupported(
            "A dummy covariate matters only to the regression method.",
            Advice(
                "Leave it out, or ask for both",
                Option("dummy", True),
                Option("method", "regression"),
            ),
        )
    split_study = with_dummy(study, **taken_by(options, with_dummy))
    if "seeds" in options:
        seeds = range(1, checks.whole(options["seeds"], "seeds", 1, 10**6) + 1)
        shared = {
            name: options[name] for name in ("gamma", "alpha", "main_effects") if name in options
        }
        split_study.notes += (repr(compare_seeds(study, seeds=seeds, **shared)),)
    return split_study


def with_options(recipe: Recipe, options: Mapping[str, Any]) -> Recipe:
    """Other options. What they now state of the sheets or the parts is no longer a guess."""

    def is_same(name: str) -> bool:
        if name == "sheet":
            return options.get(name) == recipe.options.get(name)
        new, old = (each.get("parts", {}).get(name[1:-1]) for each in (options, recipe.options))
        return new == old

    return replace(recipe, options=options, guessed=tuple(filter(is_same, recipe.guessed)))
