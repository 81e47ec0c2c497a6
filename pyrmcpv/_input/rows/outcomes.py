"""Each row's side in the reference standard and in each test, as the user defined them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.format import joins_words
from ..._common.notices import Notices
from ..._counts.provenance import Coding
from ..._inference.cells import Array
from ..request.definitions import Definition, Part, meant
from ..request.options import Request
from ..values.column import Column
from ..values.levels import Coded
from ..values.results import INDETERMINATE, NEGATIVE, NO_SIDE, POSITIVE, Scheme, code_results
from ..values.scales import can_compare
from ..values.words import fold
from . import long_form, long_names
from .filters import check_sign
from .selection import Rows


class Variable(NamedTuple):
    """A code for each row, or -1 where it is missing, and the columns that it comes from."""

    name: str
    codes: Array
    parts: Sequence[Coded]
    definition: Definition | None = None  # of a result that is defined by the table's columns

    def implies(self, other: Variable) -> bool:
        """Whether the definitions alone make the other result positive wherever this one is."""
        if self.definition is None or other.definition is None:
            return False
        shared = {fold(part.text) for part in other.definition.parts}
        own = [part for part in self.definition.parts if fold(part.text) not in shared]
        return self.definition.needed - len(own) >= other.definition.needed

    @classmethod
    def of(cls, coded: Coded) -> Variable:
        return cls(coded.column.name, coded.codes, [coded])


class Outcomes(NamedTuple):
    variables: list[Variable]  # the reference standard, and then each test
    codings: list[tuple[str, Coding]]  # of each of their parts
    origins: Array | None  # in long form, the numbers of the rows that were joined, or 0
    has_indeterminate_codes: bool  # for any test


def outcomes(rows: Rows) -> Outcomes:
    request, origins = rows.request, None
    if request.long:
        tests = [meant(text, long_form.test_names(rows)) for text in request.tests]
        own = list({fold(name): name for test in tests for name in test.columns}.values())
        sides = partial(_sides_of_reference, rows, tests)
        long_names.lift_reference(rows, sides, own)
        joined, origins = long_form.join(rows, own, sides)
        columns = dict(zip(map(fold, own), joined, strict=True))
    else:
        tests = [meant(text, rows.has) for text in request.tests]
        columns = {fold(name): rows.column(name) for test in tests for name in test.columns}
    reference = rows.reference
    has_shared_names = not request.long or set(map(fold, reference.columns)) <= rows.from_results
    if has_shared_names or rows.from_results:
        _warn_of_incorporation(rows, reference, tests)
    of_reference = {fold(name): rows.column(name) for name in reference.columns}
    coder = _Coder(rows, reference, tests, rows.notices)
    found = [coder.variable(reference, of_reference, ())]
    coder.has_indeterminate_codes = False  # only those of the tests need a treatment
    found += [coder.variable(test, columns, request.long[1:]) for test in tests]
    coder.account_for_empty_rows(found)
    if has_shared_names:
        found = [v._replace(definition=d) for v, d in zip(found, [reference, *tests], strict=True)]
    return Outcomes(found, list(coder.codings.items()), origins, coder.has_indeterminate_codes)


def _sides_of_reference(rows: Rows, tests: Sequence[Definition], column: Column) -> Array:
    """A code for each row, which is the same where this column means the same for the reference."""
    coder, codes = _Coder(rows, rows.reference, tests, Notices()), np.zeros(len(column.places))
    for part in rows.reference.parts:
        if fold(part.column) == fold(column.name):
            alone = Definition(part.text, [part])
            codes = 4 * codes + coder.variable(alone, {fold(part.column): column}, ()).codes
    return codes


def _warn_of_incorporation(rows: Rows, reference: Definition, tests: Sequence[Definition]) -> None:
    for test in tests:
        if shared := [name for name in test.columns if fold(name) in map(fold, reference.columns)]:
            rows.notices.add(
                "incorporation-bias",
                f"{shared[0]!r} is part of both the test {test.text!r} and its reference standard, "
                f"{reference.text!r}. That makes the test look better than it is, and favours it "
                "in any comparison (incorporation bias).",
            )


class _Coder:
    def __init__(
        self, rows: Rows, reference: Definition, tests: Sequence[Definition], notices: Notices
    ) -> None:
        self.rows, self.notices, request = rows, notices, rows.request
        self.codings: dict[str, Coding] = {}
        self.has_indeterminate_codes = False
        self._names_blank: list[list[bool]] = []  # of each variable's parts
        parts = [part for each in (reference, *tests) for part in each.parts]
        # The names whose options serve a column that is read as it stands, with no condition.
        self._bare = {fold(part.column) for part in parts if not part.condition}
        of_results = [part for test in tests for part in test.parts]
        of_results += [part for part in reference.parts if fold(part.column) in rows.from_results]
        if any(not part.condition for part in of_results):
            self._bare |= set(map(fold, request.long[1:]))
        request.check_coded([*(part.column for part in parts), *request.long[1:]])
        if idle := set(request.thresholds) - self._bare:
            raise InvalidInputError(
                f"A threshold is given for {min(idle)!r}, which is used only in conditions that "
                "have their own. Leave the threshold out.",
                code="option-for-unused-column",
            )

    def variable(
        self, definition: Definition, columns: Mapping[str, Column], also: Sequence[str]
    ) -> Variable:
        """In long form a test `also` takes what is said of the column of results."""
        self._names_blank.append([])
        parts = [self._part(part, columns[fold(part.column)], also) for part in definition.parts]
        if len(parts) > 1:
            return self._combination(definition, parts)
        if definition.parts[0].condition:
            return Variable(definition.text, parts[0].codes, parts)
        return Variable.of(parts[0])

    def _part(self, part: Part, column: Column, also: Sequence[str]) -> Coded:
        names = [part.column, *also] if also else self.rows.names_of(part.column)
        keys, notices = list(map(fold, names)), self.notices
        scheme = _scheme(self.rows.request, keys)
        if part.condition:
            scheme = _with_condition(scheme, part, column, is_shared=bool(self._bare & set(keys)))
        coded, coding = code_results(column, scheme, notices)
        if part.condition and part.condition.is_equality:
            _warn_of_no_match(part.text, part.condition.bound, column, notices)
        if part.condition:  # its name states its rule
            self.codings[part.text] = coding._replace(threshold=False)
        else:
            self.codings[column.name] = coding
        self.has_indeterminate_codes |= bool(scheme.indeterminate)
        self._names_blank[-1].append(scheme.names_blank)
        if self.rows.table.hides_errors and scheme.names_blank:
            notices.add(
                "errors-read-as-blanks",
                f"In this format an error in {column.name} is read as a blank.",
            )
        return coded

    def _combination(self, definition: Definition, parts: Sequence[Coded]) -> Variable:
        """A combination is missing, or indeterminate, only where such a part could change it."""
        codes, needed = np.array([part.codes for part in parts]), definition.needed
        positive, unknown = (codes == POSITIVE).sum(axis=0), (codes == NO_SIDE).sum(axis=0)
        unsure = (codes == INDETERMINATE).sum(axis=0)
        cases = [positive >= needed, positive + unknown + unsure < needed, unknown == 0]
        sides = np.select(cases, [POSITIVE, NEGATIVE, INDETERMINATE], NO_SIDE).astype(np.int8)
        if decided := int(((unknown > 0) & (sides != NO_SIDE)).sum()):
            self.notices.add(
                "part-missing",
                f"Rows in which a part of {definition.text!r} is missing, but could not have "
                f"changed the result: {decided}.",
            )
        self.codings[definition.text] = Coding(
            f"at least {needed} of its {len(parts)} parts positive",
            f"at least {len(parts) - needed + 1} of its {len(parts)} parts negative",
            positive_rows=int((sides == POSITIVE).sum()),
            negative_rows=int((sides == NEGATIVE).sum()),
            missing_rows=int((sides == NO_SIDE).sum()),
            combination=True,
            indeterminate="it depends on an indeterminate part",
            indeterminate_rows=int((sides == INDETERMINATE).sum()),
        )
        return Variable(definition.text, sides, parts)

    def account_for_empty_rows(self, variables: Sequence[Variable]) -> None:
        """If a blank has a meaning in every column, an empty row cannot be told from a patient."""
        rows, request = self.rows, self.rows.request
        reference, *tests = map(all, self._names_blank)
        empty = rows.table.empty_rows
        if (reference or request.unverified) and all(tests) and not request.long:
            columns = [part.column for variable in variables for part in variable.parts]
            blank = [column.named([""])[column.places] for column in columns]
            if not np.all(blank, axis=0).any():
                _question_blanks(rows, empty)
        if empty:
            rows.notices.add("empty-rows-skipped", f"Empty rows, which were skipped: {empty}.")


def _warn_of_no_match(text: str, value: str, column: Column, notices: Notices) -> None:
    if not column.named([value]).any():
        values = column.listed(column.used, 20)
        notices.add(
            "condition-matches-nothing",
            f"In {text!r}, no row has that value: {column.name} has {values}.",
        )


def _question_blanks(rows: Rows, empty: int) -> None:
    advice = "If such rows are patients, number the patients in a column of their own."
    if empty:
        raise InvalidInputError(
            f"The table has {empty} empty rows, and a blank has a meaning in every column of "
            f"results. {advice} If they are not, delete them.",
            code="empty-rows",
        )
    rows.notices.add(
        "empty-rows-may-be-lost",
        "A blank has a meaning in every column of results, but no row is blank in all of them. "
        f"Such rows may have been lost when the file was saved. {advice}",
    )


def _scheme(request: Request, keys: Sequence[str]) -> Scheme:
    """What the options say under any of these names."""
    return Scheme(
        [code for key in keys for code in request.positive.get(key, [])],
        [code for key in keys for code in request.negative.get(key, [])],
        next((request.thresholds[key] for key in keys if key in request.thresholds), None),
        next((request.others[key] for key in keys if key in request.others), None),
        [code for key in keys for code in request.indeterminate.get(key, [])],
    )


def _with_condition(said: Scheme, part: Part, column: Column, *, is_shared: bool) -> Scheme:
    """If the column is also read as it stands, its codes must not overrule the condition."""
    condition = part.condition
    assert condition is not None
    if not condition.is_equality:
        if is_shared:
            said = _only_codes_of(~can_compare(column), said, column)
        return said._replace(threshold=condition._replace(column=""))
    if joins_words(condition.bound) and not column.named([condition.bound]).any():
        raise InvalidInputError(
            f"{part.text!r} is not a combination of columns, and {column.name!r} has no value "
            f'{condition.bound!r}. Name the column in each part, as in "grade=2 or grade=3".',
            code="invalid-definition",
        )
    check_sign(condition, column)
    if is_shared:  # the condition can place every value that is not missing
        said = _only_codes_of(column.missing, said, column)._replace(threshold=None, others=None)
    elif said.others is not None:
        raise InvalidInputError(
            f"{part.text!r} already decides the other values, so leave out the option for them.",
            code="unsupported-combination",
        )
    if condition.sign == "=":
        return said._replace(
            positive=[condition.bound, *said.positive], threshold=None, others=False
        )
    return said._replace(negative=[condition.bound, *said.negative], threshold=None, others=True)


def _only_codes_of(values: Array, said: Scheme, column: Column) -> Scheme:
    """Keep the codes that name none but these values."""
    return said._replace(
        positive=[code for code in said.positive if values[column.named([code])].all()],
        negative=[code for code in said.negative if values[column.named([code])].all()],
    )
