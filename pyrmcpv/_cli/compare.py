"""The command compare."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .._analysis.global_tests import METHODS
from .._analysis.options import ALTERNATIVES, INDIVIDUAL_NAMES, INTERVALS
from .._api.batch import compare_seeds
from .._api.compare import compare
from .._common import checks
from .._common.errors import InvalidInputError
from .._inference.multiplicity import ADJUSTMENTS
from .._study import Study
from .measures import add_goal, add_margin, add_measures, by_measure
from .output import add_output, check_output, emit, ending_of
from .paper import add_dummy
from .parsing import add_command, given, number
from .reading import add_input, read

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
    )
    add_input(parser)

    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--method",
        choices=METHODS,
        help="score is advised (default: regression for a plain study of two tests, else score)",
    )
    add_measures(group)
    group.add_argument("--individual", choices=INDIVIDUAL_NAMES, help="the test of each value")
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

    group = parser.add_argument_group("dummy covariate (any of these adds one)")
    group.add_argument("--dummy", action="store_true", help="split the patients at random")
    add_dummy(group)
    group.add_argument("--seeds", type=number, metavar="N", help="also try the seeds 1 to N")
    add_output(parser)


def _compare(arguments: Namespace) -> None:
    check_output(arguments, arguments.path, arguments.rows)
    if arguments.rows is not None and ending_of(arguments.rows) != ".csv":
        checks.refuse("--rows", "must name a file that ends in .csv", arguments.rows)
    study = read(arguments)
    if arguments.dummy or given(seed=arguments.seed, gamma=arguments.gamma, seeds=arguments.seeds):
        study = _split(study, arguments)
    result = compare(
        study,
        method=arguments.method,
        individual=arguments.individual,
        main_effects=arguments.main_effects,
        prevalence=arguments.prevalence if arguments.case_control else None,
        against=arguments.against,
        case_control=arguments.case_control,
        measures=arguments.measures,
        **given(adjust=arguments.adjust, alpha=arguments.alpha),
    )
    emit(
        result,
        arguments,
        level=arguments.level,
        interval=arguments.interval,
        prevalence=None if arguments.case_control else arguments.prevalence,
        margin=by_measure(arguments.margin, "--margin"),
        goal=by_measure(arguments.goal, "--goal"),
        one_sided_alpha=arguments.one_sided_alpha,
        alternative=arguments.alternative,
        adjusted=arguments.adjusted,
        logistic=arguments.logistic,
    )


def _split(study: Study, arguments: Namespace) -> Study:
    if arguments.method not in (None, "regression") or arguments.case_control or arguments.measures:
        raise InvalidInputError(
            "A dummy covariate matters only to --method regression.", code="unsupported-combination"
        )
    split = study.with_dummy(**given(seed=arguments.seed, gamma=arguments.gamma))
    if arguments.seeds is not None:
        seeds = range(1, checks.whole(arguments.seeds, "--seeds", 1, 10**6) + 1)
        options = given(gamma=arguments.gamma, alpha=arguments.alpha)
        spread = compare_seeds(study, seeds=seeds, main_effects=arguments.main_effects, **options)
        split.notes += (repr(spread),)
    return split
