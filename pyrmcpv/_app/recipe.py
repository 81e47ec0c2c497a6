"""An analysis as data. It can be run, or written out as a command or as a Python program."""

from __future__ import annotations

import shlex
from itertools import product
from typing import NamedTuple

from .._analysis.findings import Findings
from .._api.compare import compare
from .._api.results import findings_of
from .._common.options import Option, Wording, as_keywords, in_python, on_command_line
from .._common.shell import quoted_word
from .._input.formats.files import CopiedFile
from .._study import Study, read_study


class TypedCounts(NamedTuple):
    rows: tuple[tuple[int, ...], ...]  # one for each subgroup, as `Study` takes them
    tests: tuple[str, ...]
    subgroups: tuple[str, ...]  # their names, if there are several

    @property
    def options(self) -> list[Option]:
        covariates = [Option("covariates", self.subgroups, "Subgroup")] if self.subgroups else []
        return [Option("tests", self.tests), *covariates]


class Source(NamedTuple):
    """Where a study comes from."""

    data: CopiedFile | TypedCounts
    reading: tuple[Option, ...] = ()  # the options of read_study

    def study(self) -> Study:
        if isinstance(self.data, TypedCounts):
            return Study(self.data.rows, **as_keywords(self.data.options))
        return read_study(self.data, **as_keywords(self.reading))


class Recipe(NamedTuple):
    source: Source
    analysis: tuple[Option, ...]  # the options of compare
    report: tuple[Option, ...]  # and those of summary

    def findings(self, study: Study, wording: Wording, *, every_pattern: bool = False) -> Findings:
        result = compare(study, **as_keywords(self.analysis))
        return findings_of(result, wording, every_pattern=every_pattern, **as_keywords(self.report))

    def python(self) -> str:
        data, reading = self.source
        if isinstance(data, TypedCounts):
            function, first, options = "Study", repr(list(map(list, data.rows))), data.options
        else:
            function, first, options = "read_study", repr(data.name), list(reading)
        names = dict.fromkeys(option.name for option in options)
        arguments = [first, *(in_python([o for o in options if o.name == name]) for name in names)]
        lines = [
            f"from pyrmcpv import {function}, compare",
            "",
            f"study = {function}(",
            *(f"    {argument}," for argument in arguments),
            ")",
            f"result = compare(study, {in_python(self.analysis)})",
            f"print(result.summary({in_python(self.report)}))",
        ]
        return "\n".join(lines)

    def command(self) -> str:
        data, reading = self.source
        if isinstance(data, TypedCounts):
            lines, reading = _as_table(data)
            start = f"printf '%s\\n' {shlex.join(lines)} | pyrmcpv compare -"
        else:
            name = f"./{data.name}" if data.name.startswith("-") else data.name
            start = f"pyrmcpv compare {quoted_word(name)}"
        return f"{start} {on_command_line([*reading, *self.analysis, *self.report])}"


def _as_table(counts: TypedCounts) -> tuple[list[str], tuple[Option, ...]]:
    """The lines of a CSV file of counts, and the options that read it."""
    tests = tuple(f"test{k + 1}" for k in range(len(counts.tests)))
    lines = [",".join(["subgroup", "reference", *tests, "count"])]
    for subgroup, row in enumerate(counts.rows, 1):
        for results, count in zip(product("10", repeat=1 + len(tests)), row, strict=True):
            lines.append(",".join([str(subgroup), *results, str(count)]))
    options = [Option("disease", "reference"), Option("tests", tests), Option("count", "count")]
    options += [Option("names", name, test) for name, test in zip(counts.tests, tests, strict=True)]
    if counts.subgroups:
        options.append(Option("covariates", ("subgroup",)))
    return lines, tuple(options)
