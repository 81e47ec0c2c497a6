"""The commands simulate, sample-size and reproduce."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .. import simulation
from .._analysis.global_tests import METHODS
from .._api.analysis_file import check_ending
from .._common.errors import InvalidInputError
from .._common.options import on_command_line
from .._inference.cells import VALUES
from .._report.export import to_csv
from .._report.formats import to_json
from ..simulation import Scenario
from ..simulation._planning.goal import SIDES, TARGETS
from ..simulation._planning.plan import as_text, plot_bytes
from ..simulation._runner import DESIGNS
from .measures import add_goal, add_margin, add_measures, by_measure
from .output import STANDARD_OUTPUT, add_saving, check_plot, check_targets, ending_of, write
from .parsing import Parser, add_command, given, number

_ACCURACY = ("sensitivity1", "specificity1", "sensitivity2", "specificity2")
_DEPENDENCE = ("dependence_diseased", "dependence_healthy")
_CORRELATION = ("correlation_diseased", "correlation_healthy")
_POPULATION = ("prevalence", "weights", *_DEPENDENCE, *_CORRELATION)
_EXAMPLE = "--ppv1 0.85 --npv1 0.95 --ppv2 0.80 --npv2 0.90 --prevalence 0.25"


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "simulate",
        _simulate,
        "Estimate rejection rates and bias in a scenario.",
        f"{_EXAMPLE} --n 300",
        "--pilot 51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27 --n 100 --method wls exact",
    )
    parser.add_argument("--n", type=number, required=True, help="patients in each sample")
    parser.add_argument("--method", dest="methods", nargs="+", action="extend", choices=METHODS)
    parser.add_argument(
        "--design", choices=DESIGNS, help="how samples are drawn (default multinomial)"
    )
    _add_scenario(parser)

    parser = add_command(
        commands,
        "sample-size",
        _sample_size,
        "Find how many patients a study needs, or the power of a given number.",
        f"{_EXAMPLE} --method score --power 0.9 --dropout 0.1 --save-analysis plan.toml",
        f"{_EXAMPLE} --target ppv --margin 0.05 --alpha 0.025",
        f"{_EXAMPLE} --cases 100 --controls 200",
        f"{_EXAMPLE} --measure sensitivity --measure specificity --margin 0.05 --alpha 0.025",
        "--sensitivity1 0.8 --prevalence 0.1 --half-width 0.07",
        "--sensitivity1 0.9 --goal sensitivity=0.85 --alpha 0.025 --plot power.png",
    )
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument("--power", type=number, help="the power wanted (default 0.8)")
    goal.add_argument("--n", type=number, help="give the power of this many patients instead")
    goal.add_argument("--cases", type=number, help="or of this many cases, with --controls")
    parser.add_argument("--controls", type=number)
    parser.add_argument("--dropout", type=number, help="the share who will give no data, as in 0.1")
    parser.add_argument("--controls-per-case", type=number, help="size a case-control study")
    parser.add_argument(
        "--target", choices=TARGETS, help="default global, or all with --measure and --margin"
    )
    parser.add_argument("--method", choices=METHODS, help="default wls, or score for case-control")
    add_measures(parser)
    add_margin(parser, "plan for non-inferiority")
    add_goal(parser, "plan to show that each test exceeds this value")
    parser.add_argument(
        "--half-width",
        type=number,
        metavar="W",
        help="plan for an interval of the estimate plus or minus W",
    )
    parser.add_argument("--plot", metavar="FILE", help="save a plot of the power against the size")
    add_saving(parser, "save the question, the method and the size, for compare --analysis")
    parser.add_argument(
        "--alternative", choices=SIDES, help="default two-sided, or greater with a margin"
    )
    _add_scenario(parser)

    parser = add_command(
        commands,
        "reproduce",
        _reproduce,
        "Recompute the paper's section 6 and Tables 2 to 8.",
        "--csv rates.csv",
        "--tables 3 4 --samples 2000",
    )
    parser.add_argument("--tables", nargs="+", type=number, metavar="T", help="default: 2 to 8")
    parser.add_argument("--csv", metavar="FILE", help="also write the rates here, in percent")
    _add_sampling(parser)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_scenario(parser: Parser) -> None:
    parser.add_argument("--alpha", type=number, help="significance level (default 0.05)")
    parser.add_argument("--format", choices=("text", "json"))
    group = parser.add_argument_group(
        "scenario",
        "Give the predictive values, or the sensitivities and specificities, with the prevalence;\n"
        "or a pilot study. Each option takes one number, or one for each covariate pattern.\n"
        "A plan needs only the inputs that matter to it. It is for one row a patient, with no "
        "readers.",
    )
    for name in (*VALUES, *_ACCURACY, "prevalence"):
        group.add_argument(_flag(name), nargs="+", type=number, metavar="P")
    shares = "the patterns' shares (default equal)"
    group.add_argument("--weights", nargs="+", type=number, metavar="P", help=shares)
    dependence = "0 for independent tests (default) to 1 for the most"
    for name in _DEPENDENCE:
        group.add_argument(_flag(name), nargs="+", type=number, metavar="F", help=dependence)
    for name in _CORRELATION:
        meaning = "the correlation of the two results, in place of the dependence"
        group.add_argument(_flag(name), nargs="+", type=number, metavar="R", help=meaning)
    cells = "s11 s10 s01 s00 r11 r10 r01 r00 for each pattern"
    group.add_argument("--pilot", nargs="+", type=number, metavar="COUNT", help=cells)
    group.add_argument("--gamma", type=number, help="add a dummy covariate with this P(X = 1)")
    _add_sampling(parser)


def _add_sampling(parser: Parser) -> None:
    group = parser.add_argument_group("sampling")
    group.add_argument("--samples", type=number, help="default 10000")
    group.add_argument("--seed", type=number, help="default 1")
    group.add_argument("--workers", type=number, help="processes, or -1 for all cores (default 1)")


def _sampling(arguments: Namespace) -> dict[str, Any]:
    return given(samples=arguments.samples, seed=arguments.seed, workers=arguments.workers)


def _scenario(arguments: Namespace) -> Scenario:
    values = given(
        **{name: getattr(arguments, name) for name in (*VALUES, *_ACCURACY, *_POPULATION)}
    )
    counts, gamma = arguments.pilot, arguments.gamma
    if counts and not values:
        if len(counts) % 8:
            raise InvalidInputError(f"--pilot needs 8 counts for each pattern; got {len(counts)}.")
        return Scenario.from_study(
            [counts[i : i + 8] for i in range(0, len(counts), 8)], gamma=gamma
        )
    needed = _ACCURACY if set(values) & set(_ACCURACY) else VALUES
    if counts or not values or set(values) - {*needed, *_POPULATION}:
        raise InvalidInputError(
            "Describe the scenario in one way: by predictive values, by sensitivities and "
            "specificities, or by --pilot."
        )
    if needed is _ACCURACY:
        return Scenario.from_accuracy(**values, gamma=gamma)
    if absent := [_flag(name) for name in ("ppv1", "npv1", "prevalence") if name not in values]:
        raise InvalidInputError(f"The scenario also needs {', '.join(absent)}.")
    return Scenario.from_predictive_values(**values, gamma=gamma)


def _simulate(arguments: Namespace) -> None:
    options = given(methods=arguments.methods, design=arguments.design, alpha=arguments.alpha)
    scenario = _scenario(arguments)
    found = simulation.simulate(scenario, arguments.n, **options, **_sampling(arguments))
    write(to_json(found.to_dict()) if arguments.format == "json" else repr(found), None)


def _sample_size(arguments: Namespace) -> None:
    options = _sampling(arguments) | given(
        target=arguments.target,
        method=arguments.method,
        alternative=arguments.alternative,
        margin=by_measure(arguments.margin, "--margin"),
        goal=by_measure(arguments.goal, "--goal"),
        one_sided_alpha=arguments.one_sided_alpha,
        measures=arguments.measures,
        half_width=arguments.half_width,
        dropout=arguments.dropout,
        alpha=arguments.alpha,
    )
    size = given(n=arguments.n, cases=arguments.cases, controls=arguments.controls)
    goal = given(power=arguments.power, controls_per_case=arguments.controls_per_case)
    if size and goal:
        raise InvalidInputError("Give either the study's size, or --power and --controls-per-case.")
    check_plot(arguments.plot)
    check_ending(arguments.save_analysis, "--save-analysis")
    check_targets(None, arguments.plot, arguments.save_analysis)
    find = simulation.power if size else simulation.sample_size
    plan = find(_scenario(arguments), **size, **goal, **options)
    if arguments.plot is not None:
        write(plot_bytes(plan, ending_of(arguments.plot)[1:]), arguments.plot)
    if arguments.save_analysis is not None:
        plan.save_analysis(arguments.save_analysis)
    is_json = arguments.format == "json"
    write(to_json(plan.to_dict()) if is_json else as_text(plan, on_command_line), None)


def _reproduce(arguments: Namespace) -> None:
    check_targets(None, arguments.csv)
    if arguments.csv and set(arguments.tables or ()) == {4}:
        raise InvalidInputError("--csv holds rejection rates, and Table 4 has none.")
    result = simulation.reproduce(**given(tables=arguments.tables), **_sampling(arguments))
    if arguments.csv:
        write(to_csv([rate._asdict() for rate in result.rates]), arguments.csv)
    if arguments.csv != STANDARD_OUTPUT:
        write(repr(result), None)
