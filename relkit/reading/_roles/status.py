"""Find the status. Every row is a failure only if nothing suggests otherwise."""

import re
from itertools import compress
from typing import NoReturn

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import FLAGS, Column
from .._plan import Plan
from .._spelling import words
from .._spelling.numbers import Cell, text

_STATUS_WORDS = words.FAILED | words.SUSPENDED
# In a column of failure modes, these cannot be the name of a mode.
_NOT_MODES = words.SUSPENDED - {"s", "c", "removed", "working", "pass", "suspension"}
_ALL_FAILED = "give status=False if every row is a failure"


def find_status(plan: Plan) -> None:
    """Use the column that is plainly the status, or ask about any that may be."""
    if plan.request.status is not None:
        return
    twins = plan.twins()
    free = [c for c in plan.free() if c not in twins]
    free += [plan.used["mode"]] if "mode" in plan.used else []
    found = [c for c in free if c.role == "status"] or [*filter(_spells_status, free)]
    doubtful = found or [*filter(_Failures(plan).are_doubted_by, free)]
    if (found or plan.request.has_codes) and len(doubtful) == 1 and not twins:
        plan.used["status"] = doubtful[0]
    elif doubtful:
        _ask(plan, doubtful)


def _spells_status(column: Column) -> bool:
    """Whether the entries say so themselves."""
    if set(column.distinct) == {"+", ""}:
        return not column.header
    if column.role == "mode":
        marked = [x for x in column.distinct if words.key(x) in _NOT_MODES]
        others = [x for x in column.distinct if x not in marked]
        unclear = any(map(words.says_unfailed, others)) or column.missing
        return bool(marked) and not unclear
    plain = column.keys <= _STATUS_WORDS and bool(column.keys & words.FAILED)
    return plain and column.role is None


class _Failures:
    """The rows that would be read as failures, if the table had no status."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        ends = plan.used.get("upper") or plan.used.get("end") or plan.times
        marked = [x for x in ends.not_numbers if re.search(r"^[>≥]|\+", text(x))]
        self.rows = ~ends.among([*ends.missing, *marked])
        self.ends = ends

    def are_doubted_by(self, whole: Column) -> bool:
        column = whole
        if not self.rows.all():
            column = whole.with_cells(list(compress(whole.cells, self.rows)))
        if column.form == "empty":  # unless it has marks such as * and +
            is_mode = whole.role == "mode" and bool(column.cells)
            return is_mode or len(column.distinct) > 1
        if whole.role == "date":
            return bool(column.missing) and not self.plan.request.growth
        if _has_flags(column, whole.role) or _has_status_words(column, whole.role):
            return True
        if self.ends.role == "date" and self.ends.says(words.FAILING):
            return False  # a date of failure says that the unit failed
        if whole.role == "mode" and (column.missing or "0" in column.keys):
            return True
        if whole.role is None and _has_few_kinds(column):
            return not words.is_quantity(column.header) or _has_gaps(column)
        if self.plan.request.growth:
            return False
        if whole.role == "note" and _only_some_describe_failures(column):
            return True
        if whole in self.plan.neighbours():
            return False
        return _has_gaps(column) or self._sets_apart_longest(column)

    def _sets_apart_longest(self, column: Column) -> bool:
        """Survivors tend to have the longest times, and often one and the same time."""
        is_text = column.form == "words" and len(column.distinct) < len(column.cells)
        is_person = column.says(words.PEOPLE)
        if is_person or not (column.missing or is_text):
            return False
        times: Array = self.ends.estimates[self.rows]
        if np.isnan(times).any() or not np.ptp(times):
            return False
        longest = times == times.max()
        entries = list(set(compress(column.cells, longest)))
        only_there = not (column.among(entries) & ~longest).any()
        if set(entries) <= set(column.missing):  # many failures have no note either
            return column.role != "note" or (only_there and longest.sum() > 1)
        if any(map(words.describes_failure, entries)):
            return False
        is_tie = is_text and only_there and len(entries) < longest.sum()
        is_mark = column.among([""])[times <= np.median(times)].all()
        return bool(is_tie or is_mark)


def _has_gaps(column: Column) -> bool:
    """A cost, a repair time or a claim number may be given only for the failures."""
    if column.role == "note" or column.says(words.LABELS):
        return False
    gaps = column.among(column.missing)
    if column.is_another_measure:
        gaps |= column.estimates == 0
    return bool(max(1, len(gaps) / 5) < gaps.sum() < len(gaps))


def _has_flags(column: Column, role: str | None) -> bool:
    if role == "count" or not column.keys <= FLAGS:
        return False
    if role is None:
        return True
    is_number_of_label = role == "label" and column.is_binary
    return len(column.distinct) > 1 and not is_number_of_label


def _has_status_words(column: Column, role: str | None) -> bool:
    if column.is_numeric:
        return False
    if role in (None, "note", "mode"):
        if {words.key(cell) for cell in column.distinct} == {"ok"}:
            return False
        has_word = bool(column.keys & _STATUS_WORDS)
        return has_word or any(map(words.says_unfailed, column.distinct))
    if column.keys & words.FAILED and column.keys <= _STATUS_WORDS:
        return True
    says = words.says_unfailed if len(column.keys) <= 12 else words.suggests_survival
    return len(column.distinct) > 1 and any(map(says, column.distinct[:1000]))


def _has_few_kinds(column: Column) -> bool:
    kinds = len(column.keys) + bool(column.missing)
    is_words = all(re.sub(r"\W", "", key).isalpha() for key in column.keys)
    repeats = kinds < len(column.cells) or is_words
    return repeats and 1 < kinds <= (4 if column.is_numeric else 12)


def _only_some_describe_failures(column: Column) -> bool:
    notes = [cell for cell in column.distinct if cell not in column.missing]
    return 0 < sum(map(words.describes_failure, notes)) < len(notes)


def _ask(plan: Plan, doubtful: list[Column]) -> NoReturn:
    table = plan.table
    column = max(doubtful, key=_likeness_to_status)
    example = f"status={table.name(column)}"
    if values := _unfailed(column):
        example += f", suspended={values}"
    entries = [repr(text(cell)[:40]) for cell in column.distinct[:12]]
    raise InputError(
        f"The status may be in column {table.names(doubtful, ' or ')}, so some rows "
        f"may not be failures. Name it, as in {example}. "
        + (
            "List in suspended= every value that means 'not failed', or in failed= "
            f"the one that means 'failed' (it has {', '.join(entries)}"
            f"{', ...' if len(column.distinct) > 12 else ''}). "
            if column.role != "date"
            else "The value '' stands for a blank cell. "
        )
        + f"Or {_ALL_FAILED}"
        + ("." if _Failures(plan).rows.all() else ", apart from those with no end.")
    )


def _likeness_to_status(column: Column) -> tuple[bool, ...]:
    is_plain = column.keys <= _STATUS_WORDS | FLAGS
    return column.role == "mode", bool(_unfailed(column)), is_plain


def _unfailed(column: Column) -> list[Cell]:
    """The entries that seem to mark a suspension."""
    entries = list(filter(words.says_unfailed, column.distinct[:1000]))[:12]
    says_failure = column.role in ("mode", "date") or column.says(words.FAILING)
    if says_failure and not words.suggests_survival(column.header):
        entries += column.missing
    return entries


def ask_if_any_survived(plan: Plan) -> None:
    """Without a status, look at what the headers and the titles say."""
    if plan.request.status is not None or "status" in plan.used:
        return
    for column in [plan.times, *plan.free()]:
        if words.suggests_survival(column.header):
            advice = (
                "If it has the time of each row whose failure time is blank, give "
                f"as_of={column}."
                if plan.times.missing or "time" not in plan.used
                else "If it counts the units still working after each readout, give "
                f"survivors={column} and count= with a column of numbers of failures, "
                "which you may have to add."
            )
            raise InputError(
                f"Column {column} seems to hold suspensions. {advice} Otherwise give "
                "suspensions rows of their own, with a status column, "
                f"or {_ALL_FAILED}."
            )
    end = plan.used.get("end")
    if end is None or end.missing or plan.request.end is not None:
        return
    if not end.says(words.FAILING):
        raise InputError(
            "The table does not say whether the units had failed on the dates in "
            f"{end}. Add a status column, or give status=False if they had."
        )
