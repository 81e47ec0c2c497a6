"""A plan in words: its printed lines, and a paragraph for a study protocol."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._analysis.global_tests import has_joint_statistic
from ..._analysis.options import METHOD_NAMES
from ..._common.format import in_words, percent
from ..._inference.kinds import Kind
from ..._inference.measures import ENDPOINTS, Measure
from ..._report.numbers import points
from ..._report.references import REFERENCES
from ..._report.usual_names import GLOBAL_TESTS, INDIVIDUAL_TESTS, ONE_SIDED_TESTS
from ..._version import __version__
from .._runner import monte_carlo_error
from .._scenario import assumed, discordant_shares, values_of
from .goal import Goal
from .question import Size
from .single_values import are_counted

if TYPE_CHECKING:
    from .plan import Plan

_KINDS = {
    "regression": Kind.REGRESSION,
    "wls": Kind.WLS,
    "wu": Kind.WU,
    "exact": Kind.EXACT,
    "score": Kind.SCORE,
}


def who(plan: Plan) -> str:
    return f"{plan._question.group} patients".strip()


def _patients(plan: Plan, size: Size) -> str:
    """``300 patients (100 cases and 200 controls)``."""
    parts = f" ({size.cases} cases and {size.n - size.cases} controls)" if size.cases else ""
    return f"{size.n} {who(plan)}{parts}"


def advised(plan: Plan) -> str:
    return _patients(plan, plan._advised)


def to_enrol(plan: Plan) -> str:
    return _patients(plan, plan._enrolled)


def _with_disease(plan: Plan) -> str:
    if plan._question.group or plan.cases:
        return ""
    return f", of whom about {plan.diseased} have the disease"


def _words(plan: Plan) -> str:
    return in_words([ENDPOINTS[name].word for name in plan.measures])


def _margins(plan: Plan) -> dict[str, float]:
    if isinstance(plan.margin, dict):
        return plan.margin
    return dict.fromkeys(plan.measures if plan.target == "all" else [plan.target], plan.margin)


def title(plan: Plan) -> str:
    if plan.half_width:
        level = percent(1 - plan.alpha)
        return f"{level} confidence interval of {_words(plan)}, half-width {plan.half_width:g}"
    if plan.goal:
        test = f"test that {in_words([f'{name} > {goal:g}' for name, goal in plan.goal.items()])}"
    elif plan.target == "global":
        own = "" if plan.measures == ("ppv", "npv") else f" of {in_words(plan.measures)}"
        test = f"global test{own}"
    else:
        claims = []
        for name, margin in _margins(plan).items():
            sides = {"greater": f"> {-margin + 0:g}", "less": f"< {margin:g}"}
            difference = f"{name}1 - {name}2" if name != "f1" else "the difference in f1"
            claims.append(f"{difference} {sides.get(plan.alternative, 'is not 0')}")
        test = f"test that {in_words(claims)}"
    return f"{METHOD_NAMES[plan.method]} {test}, alpha = {plan.alpha:g}"


def facts(plan: Plan) -> list[str]:
    """The size to use comes first."""
    lines = [f"n = {advised(plan)}{_with_disease(plan)}"]
    if plan.dropout:
        lines.append(f"To enrol, with a dropout of {percent(plan.dropout)}: {to_enrol(plan)}")
    simulated = "Studies that reach this width" if plan.half_width else "Simulated power"
    error = monte_carlo_error(plan.advised_power, plan.samples)
    lost = "" if plan._supported else f"{plan.not_estimable} not estimable, "
    lines.append(
        f"{simulated}: {plan.advised_power:.1%} (Monte Carlo error {error:.1%}; "
        f"{plan.samples} samples, {lost}seed {plan.seed})"
    )
    if plan._supported:
        lines.append(f"By the formula alone: {_patients(plan, Size(plan.n, plan.cases))}")
    elif plan.analytic_power is not None:
        lines.append(f"Analytic power:  {plan.analytic_power:.1%}")
    if plan._reliable and plan.power and not plan._supported:
        size = _patients(plan, plan._reliable)
        lines.append(f"For {percent(plan.power)} of studies to reach it: about {size}")
    if plan.stable_n and plan.power:
        size = f"{plan.stable_n} {who(plan)}"
        lines.append(f"The power stays at {percent(plan.power)} or more from: {size}")
    if discordant := _discordant(plan):
        lines.append(f"Discordant pairs: {discordant}")
    return lines


def _discordant(plan: Plan) -> str:
    shares = discordant_shares(plan.scenario)
    each = [f"{percent(share, 3)} of the {group}" for group, share in shares.items()]
    return in_words(each) if each else ""


def paragraph(plan: Plan) -> str:
    size, level = advised(plan), 1 - plan.alpha
    if diseased := _with_disease(plan):
        size += f"{diseased},"
    if plan.half_width:
        interval = "Clopper-Pearson" if plan.method == "exact" else "score"
        result = (
            f"A study of {size} is planned, to estimate {_words(plan)} with a {percent(level)} "
            f"{interval} confidence interval whose half-width is {points(plan.half_width)}. About "
            f"{plan.advised_power:.0%} of such studies obtain an interval that is so narrow."
        )
    else:
        sides = "two-sided" if plan.alternative == "two-sided" else "one-sided"
        result = (
            f"A study of {size} has a power of {plan.advised_power:.0%} to show {_claim(plan)}, by "
            f"{_test(plan)}, at a {sides} significance level of {plan.alpha:g}."
        )
    sentences = [result, _saw_tooth(plan), _assumptions(plan), _dropout(plan), _source(plan)]
    text = " ".join(filter(None, sentences))
    cited = [work for name, work in REFERENCES.items() if name in text]
    return " ".join([text, *(f"Reference: {work}" for work in cited)])


def _claim(plan: Plan) -> str:
    if plan.goal:
        subject = "each test" if plan.scenario.given.tests == 2 else "the test"
        goals = [f"{percent(goal)} in {ENDPOINTS[name].word}" for name, goal in plan.goal.items()]
        return f"that {subject} exceeds a goal of {in_words(goals)}"
    if plan.target == "global":
        return (
            f"that the two tests differ in {' or '.join(ENDPOINTS[m].word for m in plan.measures)}"
        )
    if plan.alternative == "two-sided":
        return (
            f"that the two tests differ in {in_words([ENDPOINTS[m].word for m in _margins(plan)])}"
        )
    better, other = ("1", "2") if plan.alternative == "greater" else ("2", "1")
    claims = []
    for name, margin in _margins(plan).items():
        relation = f"to test {other} in {ENDPOINTS[name].word}"
        if margin:
            claims.append(f"non-inferior {relation} (margin {points(margin)})")
        else:
            claims.append(f"superior {relation}")
    return f"that test {better} is {in_words(claims)}"


def _is_paired(plan: Plan) -> bool:
    """Whether the formula is that of two paired proportions."""
    aim = plan._question.aim
    if not isinstance(aim, Goal) or plan.method not in ("score", "exact"):
        return False
    is_joint = plan.target == "global" and len(plan.measures) > 1
    return not is_joint and all(map(aim.is_paired, aim.measures))


def _test(plan: Plan) -> str:
    """In the words that the Methods of its report will use."""
    aim, is_exact = plan._question.aim, plan.method == "exact"
    if not isinstance(aim, Goal):
        plain = "Wilson" if are_counted(aim.measures, aim.prevalence) else "Score"
        return ONE_SIDED_TESTS["Clopper-Pearson" if is_exact else plain]
    if plan.alternative != "two-sided":
        return in_words(list(dict.fromkeys(_one_sided_test(aim, m) for m in aim.margins)))
    individual = INDIVIDUAL_TESTS[aim.individual]
    if aim.individual == "score" and all(map(aim.is_paired, aim.measures)):
        individual = INDIVIDUAL_TESTS["mcnemar"]
    if len(aim.measures) == 1:
        return individual
    holm = f"{individual} for each measure, with Holm's adjustment (Holm 1979)"
    if not has_joint_statistic(aim.measures):
        return holm
    joint = GLOBAL_TESTS[_KINDS[plan.method]]
    return joint if plan.target == "global" else f"{joint}, followed by {holm}"


def _one_sided_test(aim: Goal, measure: Measure) -> str:
    if aim.one_sided_rule == "wald":
        return ONE_SIDED_TESTS["Wald"]
    if not aim.is_paired(measure):
        return ONE_SIDED_TESTS["Score"]
    is_exact = aim.one_sided_rule == "exact" and not aim.margins[measure]
    return ONE_SIDED_TESTS["Melded" if is_exact else "Tango"]


def _saw_tooth(plan: Plan) -> str:
    if not plan.power or not plan.stable_n or plan.stable_n == plan.advised_n:
        return ""
    return (
        f"Power rises in a saw-tooth, and stays at {percent(plan.power)} or more from "
        f"{plan.stable_n} {who(plan)}."
    )


def _dropout(plan: Plan) -> str:
    if not plan.dropout:
        return "It makes no allowance for dropout."
    return f"To allow for a dropout of {percent(plan.dropout)}, {to_enrol(plan)} will be enrolled."


def _assumptions(plan: Plan) -> str:
    values, parts = assumed(plan.scenario), []
    for name in set(plan.measures) - {"sensitivity", "specificity"}:
        values |= values_of(plan.scenario, [ENDPOINTS[name]])
    for name, measure in ENDPOINTS.items():
        if f"{name}2" in values:
            first, second = (percent(values[f"{name}{test}"], 4) for test in "12")
            parts.append(f"the {measure.word} is {first} for test 1 and {second} for test 2")
        elif f"{name}1" in values:
            parts.append(f"the {measure.word} is {percent(values[f'{name}1'], 4)}")
    if "prevalence" in values:
        parts.append(f"the prevalence is {percent(values['prevalence'], 4)}")
    if discordant := _discordant(plan):
        parts.append(f"the tests disagree in {discordant}")
    return f"This assumes that {'; that '.join(parts)}; and that the patients are independent."


def _source(plan: Plan) -> str:
    simulation = f"{plan.samples:,} simulated studies"
    program = f"pyrmcpv {__version__}"
    if plan.power is None:
        return f"The figure comes from {simulation} ({program})."
    formula = "a large-sample formula"
    if plan.half_width:
        formula = "Buderer's formula (Buderer 1996)"
    elif plan.goal:
        formula = "the normal approximation for one proportion"
    elif _is_paired(plan) and plan.alternative == "two-sided":
        formula = "Connor's formula (Connor 1987)"
    elif _is_paired(plan):
        formula = "Nam's formula (Nam 1997)"
    if plan._supported and plan.half_width:
        return (
            f"By {formula}, the size would be {plan.n}, but too few such studies reach the width. "
            f"So the size was found from {simulation} ({program})."
        )
    if plan._supported:
        return (
            f"By {formula}, the size would be {plan.n}, but the simulated power of that size is "
            f"{plan.simulated_power:.0%}. So the size was found from {simulation} ({program})."
        )
    return f"The size comes from {formula}, and was checked in {simulation} ({program})."
