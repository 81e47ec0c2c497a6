"""The commands simulate, sample-size and reproduce."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import simulation
from .._core.engine import METHODS
from .._core.layout import VALUES
from .._errors import InvalidInputError
from .._output.export import to_csv
from ..simulation import Scenario
from ..simulation._goal import SIDES, TARGETS
from ..simulation._runner import DESIGNS
from .common import Options, Parser, add_command, check_targets, number, take, to_json, write

_ACCURACY = ("sensitivity1", "specificity1", "sensitivity2", "specificity2")
_POPULATION = ("prevalence", "weights", "dependence_diseased", "dependence_healthy")
_EXAMPLE = "--ppv1 0.85 --npv1 0.95 --ppv2 0.80 --npv2 0.90 --prevalence 0.25"


def add_commands(commands: Any) -> None:
    parser = add_command(
        commands,
        "simulate",
        _simulate,
        "Estimate rejection rates and bias in a scenario.",
        f"{_EXAMPLE}\n--n 300",
        "--pilot 51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27 --n 100 --method wls exact",
    )
    add = parser.add_argument
    add("--n", type=number, required=True, help="patients in each sample")
    add("--method", dest="methods", nargs="+", action="extend", choices=METHODS)
    add("--design", choices=DESIGNS, help="how samples are drawn (default multinomial)")
    _add_scenario(parser)

    parser = add_command(
        commands,
        "sample-size",
        _sample_size,
        "Find how many patients a study needs, or the power of a given number.",
        f"{_EXAMPLE}\n--power 0.9",
        f"{_EXAMPLE}\n--target ppv --margin 0.05 --alpha 0.025",
    )
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument("--power", type=number, help="the power wanted (default 0.8)")
    goal.add_argument("--n", type=number, help="give the power of this many patients instead")
    add = parser.add_argument
    add("--target", choices=TARGETS, help="the test to plan for (default global)")
    add("--method", choices=METHODS, help="default wls")
    add("--margin", type=number, help="the non-inferiority margin")
    add("--alternative", choices=SIDES, help="default two-sided, or greater with a margin")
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
        "or a pilot study. Each option takes one number, or one for each covariate pattern.",
    )
    add = partial(group.add_argument, nargs="+", type=number, metavar="P")
    for name in (*VALUES, *_ACCURACY, "prevalence"):
        add(_flag(name))
    add("--weights", help="the patterns' shares (default equal)")
    for name in _POPULATION[2:]:
        add(_flag(name), metavar="F", help="0 for independent tests (default) to 1 for the most")
    add("--pilot", metavar="COUNT", help="s11 s10 s01 s00 r11 r10 r01 r00 for each pattern")
    group.add_argument("--gamma", type=number, help="add a dummy covariate with this P(X = 1)")
    _add_sampling(parser)


def _add_sampling(parser: Parser) -> None:
    add = partial(parser.add_argument_group("sampling").add_argument, type=number)
    add("--samples", help="default 10000")
    add("--seed", help="default 1")
    add("--workers", help="processes, or -1 for all cores (default 1)")


def _scenario(options: Options) -> Scenario:
    given, dummy = (
        take(options, *VALUES, *_ACCURACY, *_POPULATION, "pilot"),
        take(options, "gamma"),
    )
    if set(given) == {"pilot"}:
        counts = given["pilot"]
        if len(counts) % 8:
            raise InvalidInputError(f"--pilot needs 8 counts for each pattern; got {len(counts)}.")
        return Scenario.from_study([counts[i : i + 8] for i in range(0, len(counts), 8)], **dummy)
    needed = _ACCURACY if set(given) & set(_ACCURACY) else VALUES
    if not given or set(given) - {*needed, *_POPULATION}:
        raise InvalidInputError(
            "Describe the scenario in one way: by predictive values, by sensitivities and "
            "specificities, or by --pilot."
        )
    if absent := [_flag(name) for name in (*needed, "prevalence") if name not in given]:
        raise InvalidInputError(f"The scenario also needs {', '.join(absent)}.")
    if needed is _ACCURACY:
        return Scenario.from_accuracy(**given, **dummy)
    return Scenario.from_predictive_values(**given, **dummy)


def _show(function: Any, options: Options) -> None:
    as_json, scenario = options.pop("format", None) == "json", _scenario(options)
    result = function(scenario, **options)
    write(to_json(result.to_dict()) if as_json else repr(result), None)


def _simulate(options: Options) -> None:
    _show(simulation.simulate, options)


def _sample_size(options: Options) -> None:
    _show(simulation.power if "n" in options else simulation.sample_size, options)


def _reproduce(options: Options) -> None:
    target = options.pop("csv", None)
    check_targets(None, target)
    if target and set(options.get("tables", ())) == {4}:
        raise InvalidInputError("--csv holds rejection rates, and Table 4 has none.")
    result = simulation.reproduce(**options)
    if target:
        write(to_csv([rate._asdict() for rate in result.rates]), target)
    write(repr(result), None)
