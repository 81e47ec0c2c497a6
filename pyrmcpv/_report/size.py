"""How many patients were analysed, how many were left out, and how many were planned."""

from __future__ import annotations

from collections.abc import Mapping

from .._analysis.findings import Findings
from .._common.format import counted, in_words, rounded


def analysed(findings: Findings) -> str:
    """``168 patients, of whom 100 have the disease``."""
    study, design = findings.study, findings.analysis.design
    diseased, healthy, unverified = study.records.total()
    who, of_them = f"{study.n:,} {design.units.rows.lower()}", "of whom"
    if study.cluster:
        who, of_them = f"{study.patients:,} patients with {who}", "of which"
    ill = f"{'has' if diseased == 1 else 'have'} the disease"
    if unverified:
        return (
            f"{who}, {of_them} {diseased + healthy:,} were verified and {diseased:,} of those {ill}"
        )
    return f"{who}, {of_them} {diseased:,} {ill}"


def left_out(findings: Findings) -> str:
    """The sentence on those who were left out, if any were."""
    study, parts = findings.study, []
    provenance, who = study.provenance, "row" if study.cluster else "patient"
    if provenance.excluded:
        parts.append(f"{counted(provenance.excluded, 'row')} by a filter or an exclusion")
    if study.dropped:
        parts.append(f"{counted(study.dropped, who)} with a missing value")
    if provenance.without_result:
        parts.append(f"{counted(provenance.without_result, who)} with an indeterminate result")
    return f"The following were left out: {in_words(parts)}." if parts else ""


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
