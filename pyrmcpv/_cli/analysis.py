"""The commands rmcpv, rmcpvdc and compare."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .. import _checks as checks
from .._analysis.options import ADJUSTMENTS, ALTERNATIVES, INDIVIDUAL_NAMES, INTERVALS
from .._batch import compare_seeds
from .._compare import compare
from .._core.engine import METHODS
from .._core.layout import CELLS
from .._errors import InvalidInputError, warn
from .._output import document, export
from .._output.paper import paper_report
from .._output.plot import figure_bytes
from .._output.summary import summary_blocks
from .._paper import RMCPV, RMCPV_ARGUMENTS, RMCPVDC
from .._results import Comparison
from .._study import read_study
from .common import Options, Parser, add_command, check_targets, number, take, to_json, write

_FORMATS = {".txt": "text", ".json": "json", ".csv": "csv", ".md": "markdown", ".html": "html"}
_FIGURES = (".png", ".pdf", ".svg", ".eps", ".tif", ".tiff", ".jpg")
_COLUMNS = "trial.csv --disease biopsy --test1 fit --test2 fobt"


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "rmcpv",
        partial(_paper, RMCPV, RMCPV_ARGUMENTS),
        "The paper's RMCPV: 16 counts, in two covariate patterns.",
        "51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27",
    )
    _add_counts(parser, RMCPV_ARGUMENTS)
    _add_output(parser)

    parser = add_command(
        commands,
        "rmcpvdc",
        partial(_paper, RMCPVDC, CELLS),
        "The paper's RMCPVDC: 8 counts, split by a dummy covariate.",
        "41 0 40 8 5 1 24 181 --seed 123",
    )
    _add_counts(parser, CELLS)
    _add_dummy(parser)
    _add_output(parser)

    parser = add_command(
        commands,
        "compare",
        _compare,
        "Analyse a file with one row for each patient, or a column of counts.",
        f"{_COLUMNS}\n--covariate diabetes --method wls",
        f"{_COLUMNS}\n--cut cholesterol=200,240 --missing drop --output report.html",
        f"{_COLUMNS}\n--positive biopsy=malignant --margin 0.05 --alpha 0.025 --plot figure.pdf",
    )
    _add_input(parser)
    add = parser.add_argument_group("analysis").add_argument
    add("--method", choices=METHODS, help="the global test (default regression)")
    add("--individual", choices=INDIVIDUAL_NAMES, help="the test of each predictive value")
    add("--adjust", choices=ADJUSTMENTS, metavar="NAME", help="%(choices)s (default holm)")
    add("--main-effects", action="store_true", help="do not cross-classify the covariates")
    add("--alpha", type=number, help="significance level (default 0.05)")
    add("--level", type=number, help="confidence level (default 1 - alpha)")
    add("--interval", choices=INTERVALS, help="for differences and ratios (default mover)")
    add("--prevalence", type=number, help="add the predictive values at this prevalence")
    add("--margin", type=number, help="add non-inferiority tests with this margin")
    add("--alternative", choices=ALTERNATIVES, help="add one-sided tests of test 1 - test 2")
    add("--logistic", action="store_true", help="add the logistic model's coefficients")
    group = parser.add_argument_group("dummy covariate (any of these adds one)")
    group.add_argument("--dummy", action="store_true", help="split the patients at random")
    _add_dummy(group)
    group.add_argument("--seeds", type=number, metavar="N", help="also try the seeds 1 to N")
    _add_output(parser)


def _add_counts(parser: Parser, names: Sequence[str]) -> None:
    legend = f"{' '.join(names)}: s is diseased and r is not; the first two digits are the results"
    parser.add_argument("counts", nargs="+", type=number, metavar="COUNT", help=legend)
    parser.add_argument("--alpha", type=number, help="significance level (default 0.05)")


def _add_dummy(group: Any) -> None:
    group.add_argument("--seed", type=number, help="as R's set.seed (default 1)")
    group.add_argument("--gamma", type=number, help="the probability of X = 1 (default 0.5)")


def _add_input(parser: Parser) -> None:
    parser.add_argument(
        "path", metavar="FILE", help="CSV, TSV, Excel, SPSS, Stata, Parquet or .rds"
    )
    add: Callable[..., Any] = partial(
        parser.add_argument_group("columns").add_argument, metavar="COLUMN"
    )
    add("--disease", required=True, help="the reference standard")
    add("--test1", required=True)
    add("--test2", required=True)
    add("--count", help="how many patients each row stands for")
    add(
        "--covariate",
        dest="covariates",
        action="append",
        help="a categorical covariate; repeatable",
    )
    add("--continuous", action="append", help="a covariate to keep as a number; repeatable")
    add("--cut", dest="cuts", action="append", metavar="COLUMN=A,B", help="a covariate to cut")
    for sign in ("positive", "negative"):
        add(f"--{sign}", action="append", metavar="COLUMN=VALUE", help=f"a {sign} code; repeatable")
    add = parser.add_argument_group("reading").add_argument
    add(
        "--missing",
        choices=("raise", "drop"),
        help="what to do with missing values (default raise)",
    )
    add("--missing-value", dest="missing_values", action="append", metavar="VALUE", help="e.g. 99")
    add("--sheet", metavar="NAME", help="default: the first sheet that has the columns")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode or Windows-1252")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")


def _add_output(parser: Parser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--format", choices=list(_FORMATS.values()), help="default: by --output's ending, or text")
    add("--output", metavar="FILE", help="write here instead of standard output")
    add("--plot", metavar="FILE", help=f"save the figure ({', '.join(_FIGURES)})")


def _output_options(options: Options) -> Options:
    output = take(options, "format", "output", "plot")
    check_targets(options.get("path"), output.get("output"), output.get("plot"))
    ending = Path(output.get("output", "")).suffix.lower()
    if "format" not in output and ending in (".xlsx", ".xls", ".docx", ".pdf"):
        checks.refuse(
            "--output", f"cannot make a {ending} file: use .csv or .html", output["output"]
        )
    output.setdefault("format", _FORMATS.get(ending, "text"))
    if "plot" in output:
        checks.choice(Path(output["plot"]).suffix.lower(), "The ending of --plot", _FIGURES)
    return output


def _paper(function: Callable[..., Comparison], names: Sequence[str], options: Options) -> None:
    output, counts = _output_options(options), options.pop("counts")
    if len(counts) != len(names):
        checks.refuse("The command", f"needs {len(names)} counts, {' '.join(names)}", len(counts))
    result = function(*counts, **options, verbose=False)
    _emit(result, output, {}, paper_report(result._pair))


def _by_column(options: Options, name: str, flag: str, parse: Callable[[str], list[Any]]) -> None:
    """Turn the repeated ``COLUMN=VALUE`` of one option into a mapping."""
    mapping: dict[str, list[Any]] = {}
    for item in options.get(name, []):
        column, _, value = item.rpartition("=")
        if not column:
            checks.refuse(flag, "must have the form COLUMN=VALUE", item)
        mapping.setdefault(column, []).extend(parse(value))
    options[name] = mapping


def _compare(options: Options) -> None:
    output = _output_options(options)
    analysis = take(options, "method", "individual", "adjust", "main_effects", "alpha")
    extras = take(options, "level", "interval", "prevalence", "margin", "alternative", "logistic")
    dummy = take(options, "dummy", "seed", "gamma", "seeds")
    _by_column(options, "cuts", "--cut", lambda text: list(map(number, text.split(","))))
    for sign in ("positive", "negative"):
        _by_column(options, sign, f"--{sign}", lambda text: [text])
    study = split = read_study(**options)
    if dummy:
        if analysis.get("method", "regression") != "regression":
            raise InvalidInputError("A dummy covariate matters only to --method regression.")
        split = study.with_dummy(**take(dummy, "seed", "gamma"))
    if "seeds" in dummy:
        assert split.gamma is not None
        seeds = range(1, checks.whole(dummy["seeds"], "--seeds", 1, 10**6) + 1)
        same = take(dict(analysis), "main_effects", "alpha")
        split.notes += (repr(compare_seeds(study, seeds=seeds, gamma=split.gamma, **same)),)
    if output["format"] == "csv":  # the one format with no place for them
        for note in split.notes:
            warn(note)
    _emit(compare(split, **analysis), output, extras)


def _emit(result: Comparison, output: Options, extras: Options, report: str | None = None) -> None:
    """Write the result and its figure. A `report` takes the place of the summary as text."""
    kind = output["format"]
    if report and kind == "text" and "plot" not in output:
        return write(report, output.get("output"))
    found = result._findings(every_pattern=kind in ("json", "csv"), **extras)
    if kind in ("json", "csv"):
        text = (
            to_json(export.record(found))
            if kind == "json"
            else export.to_csv(export.records(found.rows))
        )
    else:
        render = {
            "text": document.to_text,
            "markdown": document.to_markdown,
            "html": document.to_page,
        }
        text = report if report and kind == "text" else render[kind](summary_blocks(found))
    if "plot" in output:
        write(figure_bytes(found, Path(output["plot"]).suffix.lower()[1:]), output["plot"])
    write(text, output.get("output"), utf8=kind != "text")
