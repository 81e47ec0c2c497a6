"""A plan in words: its printed lines, and a paragraph for a study protocol."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._analysis.options import METHOD_NAMES
from ..._common.format import in_words, percent
from ..._inference.measures import ENDPOINTS, PAIRED
from ..._report.numbers import points
from ..._report.references import REFERENCES
from ..._version import __version__
from .._scenario import assumed, discordant_shares
from .goal import Goal
from .question import Size

if TYPE_CHECKING:
    from .plan import Plan

_PAPER = "Roldán-Nofuentes and Regad 2025"


def who(plan: Plan) -> str:
    return f"{plan._question.group} patients".strip()


def _patients(plan: Plan, size: Size) -> str:
    """``300 patients (100 cases and 200 controls)``."""
    parts = f" ({size.cases} cases and {size.n - size.cases} controls)" if size.cases else ""
    return f"{size.n} {who(plan)}{parts}"


def advised(plan: Plan) -> str:
    return _patients(plan, plan._supported or Size(plan.n, plan.cases))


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
    lines = [f"n = {_patients(plan, Size(plan.n, plan.cases))}"]
    if plan.analytic_power is not None:
        lines.append(f"Analytic power:  {plan.analytic_power:.1%}")
    simulated = "Studies that reach this width" if plan.half_width else "Simulated power"
    lines.append(
        f"{simulated}: {plan.simulated_power:.1%} (Monte Carlo error {plan.monte_carlo_error:.1%}; "
        f"{plan.samples} samples, {plan.not_estimable} not estimable, seed {plan.seed})"
    )
    if plan._reliable and plan.power:
        size = _patients(plan, plan._reliable)
        lines.append(f"For {percent(plan.power)} of studies to reach it: about {size}")
    if discordant := _discordant(plan):
        lines.append(f"Discordant pairs: {discordant}")
    if plan._supported:
        lines.append(f"Advised size: {_patients(plan, plan._supported)}")
    return lines


def _discordant(plan: Plan) -> str:
    shares = discordant_shares(plan.scenario)
    each = [f"{percent(share, 3)} of the {group}" for group, share in shares.items()]
    return in_words(each) if each else ""


def paragraph(plan: Plan) -> str:
    size, level = advised(plan), 1 - plan.alpha
    if plan.half_width:
        result = (
            f"A study of {size} is planned, to estimate {_words(plan)} with a {percent(level)} "
            f"confidence interval whose half-width is {points(plan.half_width)}. About "
            f"{plan.simulated_power:.0%} of such studies obtain an interval that is so narrow."
        )
    else:
        power = plan.power or plan.simulated_power
        sides = "two-sided" if plan.alternative == "two-sided" else "one-sided"
        result = (
            f"A study of {size} has a power of about {power:.0%} to show {_claim(plan)}, by "
            f"{_test(plan)} at a {sides} significance level of {plan.alpha:g}."
        )
    text = " ".join([result, _assumptions(plan), _source(plan)])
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
    return not is_joint and all(measure in PAIRED for measure in aim.measures)


def _test(plan: Plan) -> str:
    if plan.goal:
        return "the exact binomial test" if plan.method == "exact" else "the score test"
    if _is_paired(plan) and plan.alternative == "two-sided":
        return "the exact McNemar test" if plan.method == "exact" else "McNemar's test"
    if _is_paired(plan):
        return "Tango's score test"
    if plan.method == "score":
        return "the score test (Lang 2008)"
    return f'the "{plan.method}" method ({_PAPER})'


def _assumptions(plan: Plan) -> str:
    values, parts = assumed(plan.scenario), []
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
    return (
        f"This assumes that {'; that '.join(parts)}. It also assumes independent patients, and "
        "makes no allowance for missing results."
    )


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
    if plan._supported:
        return (
            f"By {formula}, the size would be {plan.n}, but the simulated power of that size is "
            f"{plan.simulated_power:.0%}. So the size was found from {simulation} ({program})."
        )
    return f"The size comes from {formula}, and was checked in {simulation} ({program})."
