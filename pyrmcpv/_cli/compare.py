"""The command compare."""

from __future__ import annotations

import os
from argparse import Namespace
from dataclasses import replace
from typing import Any

from .._analysis.global_tests import METHODS
from .._analysis.options import ALTERNATIVES, INDIVIDUAL_KINDS, INTERVALS
from .._api.analysis_file import check_ending, load_analysis, save_analysis
from .._api.defaults import completed, without_defaults
from .._api.recipe import DataFile, Recipe, analysed, read, with_options
from .._api.recipe_options import keywords, merged, steps
from .._common import checks
from .._common.errors import InvalidInputError, unsupported, warn
from .._common.notices import Advice, of_severity
from .._common.options import Option
from .._inference.multiplicity import ADJUSTMENTS
from .._report.export import rows_csv
from .._report.saving import check_differs
from .measures import add_goal, add_margin, add_measures, by_measure
from .output import add_output, add_saving, check_output, emit, ending_of, write
from .paper import add_dummy
from .parsing import add_command, given, number
from .reading import add_input, reading_options

_AS_THEY_ARE = """method measures individual adjust against case_control main_effects alpha level
    interval prevalence alternative one_sided_alpha adjusted logistic decimals dummy seed gamma
    seeds""".split()
_COLUMNS = "trial.csv --disease biopsy --test1 fit --test2 fobt"


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "compare",
        _compare,
        "Analyse a file with one row for each patient, or a column of counts.",
        f"{_COLUMNS} --method score --covariate diabetes --output report.docx",
        f"{_COLUMNS} --cut cholesterol=200,240 --missing drop --output report.html",
        f"{_COLUMNS} --positive biopsy=malignant --margin 0.05 --one-sided-alpha 0.025",
        "trial.csv --disease biopsy --test fit --test fobt --test cholesterol "
        '--threshold "cholesterol<180" --where diabetes=yes',
        f"{_COLUMNS} --measure sensitivity --measure specificity --margin sensitivity=0.05",
        "--analysis study.toml --output report.docx",
    )
    add_input(parser)

    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--method",
        choices=METHODS,
        help="score is advised (default: regression for a plain study of two tests, else score)",
    )
    add_measures(group)
    group.add_argument("--individual", choices=INDIVIDUAL_KINDS, help="the test of each value")
    group.add_argument(
        "--adjust", choices=ADJUSTMENTS, metavar="NAME", help="%(choices)s (default holm)"
    )
    group.add_argument("--against", metavar="TEST", help="compare each test with this one only")
    group.add_argument(
        "--case-control",
        action="store_true",
        help="cases and controls were sampled separately; --prevalence is then that of the "
        "population",
    )
    group.add_argument(
        "--main-effects", action="store_true", help="do not cross-classify the covariates"
    )
    group.add_argument("--alpha", type=number, help="significance level (default 0.05)")

    group = parser.add_argument_group("report")
    group.add_argument("--level", type=number, help="confidence level (default 1 - alpha)")
    group.add_argument(
        "--interval", choices=INTERVALS, help="default: score after score, else mover"
    )
    group.add_argument(
        "--prevalence", type=number, help="add the predictive values at this prevalence"
    )
    add_margin(group, "add non-inferiority tests")
    group.add_argument(
        "--alternative", choices=ALTERNATIVES, help="add one-sided tests of test 1 - test 2"
    )
    add_goal(group, "test that each test exceeds this value")
    group.add_argument("--adjusted", action="store_true", help="add covariate-adjusted odds ratios")
    group.add_argument(
        "--logistic", action="store_true", help="add the logistic model's coefficients"
    )
    group.add_argument("--decimals", type=number, metavar="N", help="of every percentage")

    group = parser.add_argument_group("dummy covariate (any of these adds one)")
    group.add_argument("--dummy", action="store_true", help="split the patients at random")
    add_dummy(group)
    group.add_argument("--seeds", type=number, metavar="N", help="also try the seeds 1 to N")
    add_output(parser).add_argument(
        "--rows", metavar="FILE.csv", help="list every row, with how it was read and its fate"
    )

    group = parser.add_argument_group("the analysis file")
    group.add_argument(
        "--analysis", metavar="FILE.toml", help="run it; FILE and other flags change what it says"
    )
    add_saving(group, "save every choice, to run or to open it again")


def _compare(arguments: Namespace) -> None:
    recipe = _recipe(arguments)
    _check_targets(arguments, recipe)
    study, list_rows = read(recipe, arguments.path)
    if arguments.rows is not None:
        if list_rows is None:
            unsupported("Typed counts have no rows to list.")
        write(rows_csv(list_rows()), arguments.rows)
    for notice in of_severity(study.notices, "caution"):  # the warnings were issued on reading
        warn(notice)
    result = analysed(recipe, study)
    if arguments.save_analysis is not None:
        save_analysis(completed(recipe, result), arguments.save_analysis)
    emit(result, arguments)


def _recipe(arguments: Namespace) -> Recipe:
    if arguments.analysis is None and None in (arguments.path, arguments.disease):
        raise InvalidInputError(
            "These are required: FILE and --disease, or else --analysis.", code="no-data"
        )
    saved = Recipe() if arguments.analysis is None else load_analysis(arguments.analysis)
    new = reading_options(arguments, saved.options)
    new |= given(**{name: getattr(arguments, name) for name in _AS_THEY_ARE})
    new |= given(
        margin=by_measure(arguments.margin, "--margin"), goal=by_measure(arguments.goal, "--goal")
    )
    for name in new.keys() - keywords(*steps(saved.options)).keys():
        unsupported("This analysis holds typed counts.", Advice("Leave out the flag", Option(name)))
    options = without_defaults(saved.options, new)
    if {"sheet", "all_sheets"} & new.keys():
        options = {k: value for k, value in options.items() if k not in ("sheet", "all_sheets")}
        saved = replace(saved, guessed=tuple(name for name in saved.guessed if name != "sheet"))
    if "test1" in options:
        options["tests"] = [options.pop(name) for name in ("test1", "test2") if name in options]
    if options.get("tests") and {"test1", "test2"} & new.keys():
        earlier = dict(zip(("test1", "test2"), checks.listed(options.pop("tests")), strict=False))
        options |= earlier
    return with_options(saved, merged(options, new))


def _check_targets(arguments: Namespace, recipe: Recipe) -> None:
    data = arguments.path or os.fspath((recipe.data or DataFile("")).path)
    if arguments.rows is not None and ending_of(arguments.rows) != ".csv":
        checks.refuse("--rows", "must name a file that ends in .csv", arguments.rows)
    check_ending(arguments.save_analysis, "--save-analysis")
    if data == "-" and arguments.save_analysis is not None:
        unsupported("A saved analysis names its data file, so it cannot read standard input.")
    check_output(arguments, data, arguments.rows, arguments.save_analysis)
    for target in filter(
        None, [arguments.output, arguments.plot, arguments.flow_diagram, arguments.rows]
    ):
        check_differs(target, arguments.analysis or "")
