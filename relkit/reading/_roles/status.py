"""Find the status, or ask about any sign that some rows are not failures."""

import re
from collections import Counter
from itertools import compress
from typing import NoReturn

import numpy as np

from ...errors import InputError
from .._column import FLAGS, Column
from .._plan import Plan
from .._spelling import words
from .._spelling.numbers import Cell, text
from .._spelling.units import states_other_unit

# In a column of failure modes, these cannot be the name of a mode.
_NOT_MODES = words.SUSPENDED - {"s", "c", "removed", "working", "pass", "suspension"}
_ALL_FAILED = "give status=False if every row is a failure"


def find_status(plan: Plan) -> None:
    """Use the column that is plainly the status, or ask about any that may be."""
    if plan.request.status is not None:
        return
    alike = plan.headed_like_times()
    free = [c for c in plan.free() if c not in alike]
    free += [plan.used["mode"]] if "mode" in plan.used else []
    found = [c for c in free if c.role == "status"] or [*filter(_spells_status, free)]
    doubtful = found or [c for c in free if _is_sign(plan, c)]
    if (found or plan.request.has_codes) and len(doubtful) == 1 and not alike:
        plan.used["status"] = doubtful[0]
    elif doubtful:  # status=False will settle the other columns too, so name them all
        others = [c for c in free if c not in doubtful and divides_rows(plan, c)]
        _ask(plan, doubtful, [] if found else others)


def _spells_status(column: Column) -> bool:
    """Whether the entries say so themselves."""
    if set(column.distinct) == {"+", ""}:
        return not column.header
    if column.role == "mode":
        marked = [x for x in column.distinct if words.key(x) in _NOT_MODES]
        others = [x for x in column.distinct if x not in marked]
        unclear = any(map(words.says_unfailed, others)) or column.missing
        return bool(marked) and not unclear
    return column.spells_statuses and column.role is None


def divides_rows(plan: Plan, whole: Column) -> bool:
    """Whether a column could tell failures from suspensions, whatever its words.

    That is false of constants, identifiers, measurements, dates and known labels.
    """
    column = plan.where_ended(whole)
    if len(column.distinct) < 2 or whole in plan.side_groups():
        return False
    if whole.role == "label" and whole.is_known and not column.missing:
        return False  # its entries are left to the checks of groups and of rows
    if column.form == "words":
        return not column.is_identifier
    if column.form == "dates" and words.marks_end(column.header):
        # Units that are still running may all have the date of the record.
        ties = max(Counter(column.cells).values())
        return ties > max(2, len(column.cells) / 5)
    has_zeros = column.form == "numbers" and "0" in column.keys
    return bool(column.missing) or (has_zeros and not whole.numbers_the_rows)


def _is_sign(plan: Plan, whole: Column) -> bool:
    """Whether a column suggests that some of the rows with an end did not fail."""
    column = plan.where_ended(whole)
    if column.form == "empty":  # unless it has marks such as * and +
        return bool(column.cells) and (whole.role == "mode" or len(column.distinct) > 1)
    if whole.role == "date":
        return bool(column.missing) and not plan.request.growth
    if _has_flags(column, whole.role) or _has_status_words(column, whole.role):
        return True
    if plan.ends_say_failed:
        return False
    if whole.role == "mode" and (column.missing or "0" in column.keys):
        return True
    if whole.role is None and _has_few_kinds(column):
        return True
    if plan.request.growth or whole in plan.side_groups():
        return False
    return _has_gaps(column) or _marks_longest(column, plan.where_ended(plan.ends))


def _has_flags(column: Column, role: str | None) -> bool:
    if role == "count" or not column.keys <= FLAGS:
        return False
    is_number_of_label = role == "label" and column.is_binary
    return role is None or (len(column.distinct) > 1 and not is_number_of_label)


def _has_status_words(column: Column, role: str | None) -> bool:
    if column.is_numeric or set(map(words.key, column.distinct[:100])) == {"ok"}:
        return False
    says_unfailed = any(map(words.says_unfailed, column.distinct[:1000]))
    if role in (None, "note", "mode"):
        return says_unfailed or bool(column.keys & words.FAILED_OR_SUSPENDED)
    return column.spells_statuses or (says_unfailed and len(column.distinct) > 1)


def _has_few_kinds(column: Column) -> bool:
    counts_survivors = column.is_whole and bool(np.nanmax(column.estimates) > 9)
    counts_survivors &= words.suggests_survival(column.header)
    if counts_survivors or states_other_unit(column.header):
        return False
    kinds = len(column.keys) + bool(column.missing)
    repeats = kinds < len(column.cells) or all(map(str.isalpha, column.keys))
    return repeats and 1 < kinds <= (4 if column.is_numeric else 12)


def _has_gaps(column: Column) -> bool:
    """A cost, a repair time or a claim number may be given only for the failures."""
    if column.role == "note" or column.is_known:
        return False
    gaps = column.among(column.missing)
    return bool(max(1, len(gaps) / 5) < gaps.sum() < len(gaps))


def _marks_longest(column: Column, times: Column) -> bool:
    """Whether the units that share the longest time have entries of their own."""
    if column.form != "words" or column.is_identifier or times.missing:
        return False
    longest = times.estimates == times.estimates.max()
    marked = column.among(list(compress(column.cells, longest)))
    return bool(1 < longest.sum() < len(longest) and (marked == longest).all())


def _ask(plan: Plan, doubtful: list[Column], others: list[Column]) -> NoReturn:
    table = plan.table
    column = max(doubtful, key=lambda c: _likeness_to_status(plan, c))
    example = f"status={table.name(column)}"
    if values := _unfailed(column):
        example += f", suspended={values}"
    entries = [repr(text(cell)[:40]) for cell in column.distinct[:12]]
    raise InputError(
        f"The status may be in column {table.names(doubtful + others, ' or ')}, so "
        "some rows may not be failures. If one of these says which units failed, name "
        f"it, as in {example}. "
        + (
            "List in suspended= every value that means 'not failed', or in failed= "
            f"the one that means 'failed' (it has {', '.join(entries)}"
            f"{', ...' if len(column.distinct) > 12 else ''}). "
            if column.role != "date"
            else "The value '' stands for a blank cell. "
        )
        + f"Or {_ALL_FAILED}"
        + ("." if plan.ended.all() else ", apart from those with no end.")
    )


def _likeness_to_status(plan: Plan, column: Column) -> tuple[bool, ...]:
    """Which column to offer first: 'Status B' for 'Life B', then modes, and so on."""
    ending = re.search(r"(\d+| \w+)$", plan.times.header)
    is_partner = bool(ending and column.header.endswith(ending[0]))
    is_plain = column.keys <= words.FAILED_OR_SUSPENDED | FLAGS
    return is_partner, column.role == "mode", bool(_unfailed(column)), is_plain


def _unfailed(column: Column) -> list[Cell]:
    """The entries that seem to mark a suspension."""
    entries = list(filter(words.says_unfailed, column.distinct[:1000]))[:12]
    says_failure = column.role in ("mode", "date") or column.says(words.FAILING)
    if says_failure and not words.suggests_survival(column.header):
        entries += column.missing
    return entries


def ask_if_any_survived(plan: Plan) -> None:
    """Without a status, look at what the headers say."""
    if plan.request.status is not None or "status" in plan.used:
        return
    for column in [plan.times, *plan.free()]:
        is_marked = column is plan.times and not plan.ended.all()
        if words.suggests_survival(column.header) and not is_marked:
            raise InputError(
                f"Column {column} seems to hold suspensions. {_advice(plan, column)} "
                "Otherwise give suspensions rows of their own, with a status column, "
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


def _advice(plan: Plan, column: Column) -> str:
    """What to do with a column whose header speaks of units that did not fail."""
    if column is plan.times:
        return "Write + after the time of each unit that did not fail, as in 120+."
    if plan.times.missing or "time" not in plan.used:
        return (
            "If it has the time of each row whose failure time is blank, give "
            f"as_of={column}."
        )
    return (
        "If it counts the units still working after each readout, give "
        f"survivors={column}."
    )
