"""Account for the rows that are not units: totals, and those of a longer group."""

import re
from collections.abc import Sequence

import numpy as np

from .._inputs import Array
from ..errors import InputError
from ._column import Column
from ._plan import Plan
from ._spelling import words
from ._spelling.numbers import Cell, text


def end_with_group(plan: Plan) -> None:
    """Cut off the rows that belong only to a longer group beside this one."""
    table = plan.table
    others = [column for column in plan.side_groups() if _is_group(plan, column)]
    end = len(table.rows)
    while (
        end > 1
        and all(column.cells[end - 1] == "" for column in plan.used.values())
        and any(column.cells[end - 1] != "" for column in others)
    ):
        end -= 1
    if end == len(table.rows) or plan.request.as_of is not None:
        return
    plan.notes.append(
        f"Column {plan.times} ends at row {table.rows[end - 1]}. The rows below are "
        "taken to belong to the groups beside it."
    )
    ages = plan.times.estimates[:end]
    later = [c for c in others if (c.estimates[:end] >= ages).all()]
    if later and plan.request.status is None:  # it may be the same units' present age
        plan.warnings.append(
            f"The rows below row {table.rows[end - 1]} are left out. If they are units "
            f"that have not failed, give as_of={table.name(later[0])}. If they belong "
            "to another group, name this group's status with status=, or give "
            "status=False."
        )
    del table.rows[end:]
    for name in ("groups", "following"):  # worked out from the rows that were cut off
        plan.__dict__.pop(name, None)
    for column in table.columns:
        column.shorten(end)


def _is_group(plan: Plan, column: Column) -> bool:
    """False of a column that describes the same units, such as their present age."""
    times = plan.times
    if column.cells[0] == "" or column.is_another_measure:
        return False
    if times.says(words.FAILING) and times.role == "time":
        return column.says(words.FAILING)
    if column in plan.headed_like_times():
        return True
    filled = times.with_cells([cell for cell in times.cells if cell != ""])
    return filled.is_code or not plan.is_asset_number(column)


def refuse_summaries(plan: Plan) -> None:
    """Refuse rows that are labelled as totals, or that add up the rows above."""
    at = _labelled_summaries(plan)
    open_ends = [plan.used.get("upper"), plan.used.get("end")]
    for column in (c for c in plan.table.columns if c not in open_ends):  # a bare total
        is_gap = column.cells[-1] == "" and column.cells.count("") == 1
        if (is_gap or column is plan.used.get("shipped")) and _has_sum(plan):
            at.setdefault(len(plan.table.rows) - 1, column)
    if len(subtotals := _subtotals(plan.times.estimates)) > 1:
        at |= dict.fromkeys(subtotals, plan.times)
    if at:
        _refuse(
            plan, next(iter(at.values())), sorted(at), "marks a summary, not a unit"
        )


def _labelled_summaries(plan: Plan) -> dict[int, Column]:
    """The position of each row labelled as a summary, and the label's column."""
    at: dict[int, Column] = {}
    for column in plan.table.columns:
        if column is not plan.unit_column:  # where 'min' is minutes
            labels = words.summary_labels([] if column.is_plain else column.distinct)
            at |= dict.fromkeys(plan.table.where(column, labels), column)
    for column in plan.free("label", None):
        is_first = column.form == "words" and column.index < plan.times.index
        if is_first or column.role == "label":
            at |= dict.fromkeys(_closing_summaries(plan, column), column)
    return at


def _has_sum(plan: Plan) -> bool:
    """Whether a column of numbers, other than of flags, ends with its own sum."""
    numbers = (c.estimates for c in plan.table.columns if c.form == "numbers")
    return any(x[-1] >= len(x) and _summary_of(x, 1e-9) == "sum" for x in numbers)


def _closing_summaries(plan: Plan, labels: Column) -> Sequence[int]:
    """The last rows, if they have labels unlike the others and look like totals."""
    rows = len(labels.cells)
    for first in range(max(rows - 6, 2), rows):
        label, above = labels.cells[first], labels.cells[max(first - 50, 0) : first]
        usual = set(map(_shape, above))
        is_named = words.mentions_summary(label)
        is_named &= not any(map(words.mentions_summary, above))
        is_unlike = len(usual) == 1 and _shape(label) not in usual
        times = plan.times.estimates[: first + 1] if is_unlike else np.empty(1)
        if is_named or _summary_of(times, tolerance=0.005):
            rest = enumerate(labels.cells[first + 1 :], start=first + 1)
            says = words.mentions_summary
            return [first, *(i for i, x in rest if says(x) or _shape(x) not in usual)]
    return []


def _shape(label: Cell) -> tuple[bool, ...]:
    return tuple(bool(re.search(kind, text(label))) for kind in (r"\d", r"\w", " "))


@np.errstate(over="ignore", invalid="ignore")
def _summary_of(values: Array, tolerance: float) -> str | None:
    """'sum' or 'mean', if the last value is that of the others."""
    above, last = values[:-1], values[-1]
    if len(above) > 2 and np.isfinite(values).all() and np.ptp(above):
        if not np.ptp(np.diff(values)):  # a schedule, such as 0, 100, 200, 300
            return None
        for name, summary in (("sum", above.sum()), ("mean", above.mean())):
            if abs(last - summary) <= tolerance * summary:
                return name
    return None


def refuse_unlabelled_summary(plan: Plan, times: Array) -> None:
    """Refuse a column of times that ends with its own sum or mean, or with both."""
    for below in (1, 0):
        end = len(times) - below
        if end > 0 and (name := _summary_of(times[:end], 1e-9)):
            if below and not _summary_of(np.delete(times, end - 1), 5e-3):
                continue
            problem = f"ends with the {name} of the rows above"
            _refuse(plan, plan.times, range(end - 1, len(times)), problem)
    if _summary_of(times[::-1], 1e-9) == "sum":
        _refuse(plan, plan.times, [0], "begins with the sum of the rows below")


def _subtotals(times: Array) -> list[int]:
    """The last rows of blocks that fill the column, if each is its block's sum."""
    before, ends = np.append(0, np.cumsum(times)), [len(times)]
    while (end := ends[0]) > 0:
        start = int(np.searchsorted(before, before[end - 1] - times[end - 1] * 1.00001))
        if start >= end or _summary_of(times[start:end], 1e-9) != "sum":
            return []
        ends.insert(0, start)
    return [end - 1 for end in ends[1:]]


def _refuse(plan: Plan, column: Column, at: Sequence[int], problem: str) -> None:
    doubtful = [i for i in at if plan.table.rows[i] not in plan.request.keep_rows]
    remedy = "Leave out a summary with skip_rows={rows}, or if these are units give "
    plan.table.refuse(column, doubtful, problem, remedy + "keep_rows={rows}.")


def refuse_blanks(plan: Plan, needed: Sequence[Column]) -> None:
    """Refuse blank cells in columns that every row must fill."""
    table = plan.table
    blank = {c: table.where(c, {""}) for c in needed if "" in c.distinct}
    if not blank:
        return
    places = "; ".join(
        f"column {c} in row {', row '.join(str(table.rows[i]) for i in at[:8])}"
        + (f" and {len(at) - 8:,} more" if len(at) > 8 else "")
        for c, at in blank.items()
    )
    advice = "Fill them in. A unit that has not failed needs its age and a status."
    if plan.used.get("time") in blank:
        advice += (
            " If a blank time means that the unit has not failed, give as_of= with the "
            "age of those units, or with the column that holds it."
        )
    if plan.used.get("status") in blank:
        advice += " If a blank status has a meaning, give suspended='' or failed=''."
    every = sorted({i for at in blank.values() for i in at})
    raise InputError(
        f"Cells are blank: {places}. {advice}{table.advice_to_skip(every)}"
    )
