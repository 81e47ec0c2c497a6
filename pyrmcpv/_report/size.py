"""How many patients were analysed, how many were left out, and how many were planned."""

from __future__ import annotations

from collections.abc import Mapping

from .._analysis.findings import Findings
from .._common.format import in_words, rounded


def analysed(findings: Findings) -> str:
    """``168 patients, of whom 100 have the disease``."""
    study, design = findings.study, findings.analysis.design
    diseased, healthy, unverified = study.records.total()
    who, of_them = f"{study.n:,} {design.units.rows.lower()}", "of whom"
    if study.cluster:
        who, of_them = f"{who} of {study.patients:,} patients", "of which"
    if unverified:
        verified = f"{diseased + healthy:,} were verified"
        return f"{who}, {of_them} {verified} and {diseased:,} of those have the disease"
    if study.cluster:
        return f"{who}, with the disease in {diseased:,} {design.units.rows.lower()}"
    return f"{who}, of whom {diseased:,} {'has' if diseased == 1 else 'have'} the disease"


def planned(size: Mapping[str, float]) -> str:
    """The sentence on the size of a plan, if there was one."""
    groups = {"patients": "patients", "diseased": "with the disease", "healthy": "without it"}
    if "patients" not in size:
        groups = {"diseased": "diseased patients", "healthy": "healthy patients"}
    parts = [f"{size[key]:,.0f} {words}" for key, words in groups.items() if key in size]
    if not parts:
        return ""
    first, *others = parts
    text = f"The plan was for {first}" + (f" ({in_words(others)})" if others else "")
    if "power" in size:
        text += f", with a power of {rounded(100 * size['power'], 0)}%"
    if "enrol" in size:
        text += f", and {size['enrol']:,.0f} were to be enrolled"
    return f"{text}."
