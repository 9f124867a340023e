"""Counts of units, and the lives in a table of readouts."""

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Lives, Plan
from .._request import COMPANIONS
from .._spelling import words
from .times import Ends


def row_counts(plan: Plan) -> Array:
    """How many units each row stands for; in a readout table, how many failures."""
    if (column := plan.used.get("count")) is None:
        return np.ones(len(plan.table.rows))
    is_readout = bool(plan.used.keys() & COMPANIONS)
    counts = plan.table.counts(column, blank_is_zero=is_readout)
    if plan.request.growth:
        return counts
    if not plan.is_cumulative(column):
        # 'Total rejects' and 'Failed so far' say more than a plain count does.
        says_more = words.in_header(column.header) - words.COUNTING
        is_total = words.mentions_summary(column.header)
        may_be_total = says_more and (is_total or column.says(words.FAILING))
        is_open = may_be_total and plan.cumulative is None
        if is_open and plan.never_falls(column, counts):
            raise InputError(
                f"Column {column} never falls. Give cumulative=True if it is a running "
                "total, or cumulative=False if each row has only its own failures."
            )
        return counts
    return _from_totals(plan, column, counts)


def _from_totals(plan: Plan, column: Column, totals: Array) -> Array:
    counts = plan.per_row(totals)
    plan.table.refuse(
        column,
        counts < 0,
        "is a running total that falls",
        "Correct that, or give cumulative=False if it is not a running total.",
    )
    plan.notes.append(f"Column {column} is a running total.")
    return counts


def _taken_off(plan: Plan) -> Array:
    """The units taken off test at each row's time."""
    if (column := plan.used.get("suspension_count")) is None:
        return np.zeros(len(plan.table.rows))
    counts = plan.table.counts(column, blank_is_zero=True)
    is_total = column.says(words.CUMULATIVE) and plan.request.cumulative is not False
    return _from_totals(plan, column, counts) if is_total else counts


def _falls(plan: Plan, survivors: Column, removed: Array) -> Array:
    """The failures at each readout, in a table that counts only the survivors."""
    falls = -plan.per_row(plan.table.counts(survivors)) - removed
    first = [rows[0] for rows in plan.groups]
    plan.table.refuse(
        plan.times,
        [row for row in first if plan.times.estimates[row] != 0],
        "must begin at 0",
        "Add a first row with the time 0 and the number of units put on test, or name "
        "a column of numbers of failures with count=.",
    )
    falls[first] = 0
    plan.table.refuse(survivors, falls < 0, "must fall from one readout to the next")
    plan.notes.append(f"Each fall in {survivors} is read as that many failures.")
    return falls


def _suspension_counts(
    plan: Plan, times: Array, failed: Array, removed: Array
) -> Array:
    """How many units were last seen working at each row's time."""
    table, used = plan.table, plan.used
    role = next((r for r in ("inspected", "at_risk", "survivors") if r in used), None)
    if role is None:
        return removed
    units = table.counts(used[role])
    suspended = units - failed if role == "inspected" else np.zeros(len(failed))
    for rows in [] if role == "inspected" else plan.groups:
        table.refuse(
            plan.times,
            rows[1:][np.diff(times[rows]) <= 0],
            "must rise from one readout to the next",
            "Sort the rows. If they belong to several groups, use read_life_groups.",
        )
        before = units[rows]  # the units on test at the start of each period
        if role == "survivors":
            before = before + failed[rows] + removed[rows]
        elif not np.ptp(before):  # the sample size, repeated in every row
            leaving = failed[rows] + removed[rows]
            before = before - np.cumsum(leaving) + leaving
        suspended[rows] = before - failed[rows] - np.append(before[1:], 0)
    table.refuse(
        used[role],
        suspended < removed,
        "does not agree with the numbers of units that failed or were taken off",
        "Correct that. If the failures are a running total, give cumulative=True.",
    )
    return suspended


def _previous_readouts(plan: Plan, times: Array) -> Array:
    """The latest earlier time in each row's group, or 0."""
    previous = np.zeros(len(times))
    for rows in plan.groups:
        schedule = np.unique(np.append(times[rows], 0))
        places = np.searchsorted(schedule, times[rows])
        previous[rows] = schedule[np.maximum(places - 1, 0)]
    return previous


def are_readouts(plan: Plan) -> bool:
    """Whether failures were found at the times, rather than happened at them."""
    if "time" not in plan.used or plan.request.growth:
        return False
    if plan.request.readouts is not None:
        return plan.request.readouts
    if plan.used.keys() & {"at_risk", "survivors"}:
        return True
    is_headed = plan.times.says(words.INSPECTIONS)
    return is_headed and "count" in plan.used


def between_readouts(plan: Plan, ends: Ends) -> Ends:
    plan.notes.append(
        "Each failure happened between the time in its row and the time before it. "
        "Give readouts=False if the times are exact."
    )
    times = np.where(np.isinf(ends.upper), ends.lower, ends.upper)
    previous = _previous_readouts(plan, times)
    return Ends(np.where(ends.lower == ends.upper, previous, ends.lower), ends.upper)


def with_survivors(plan: Plan, ends: Ends, failed: Array) -> Lives:
    """Two sets from each row: its failures, and the units last seen working then."""
    times = np.where(np.isinf(ends.upper), ends.lower, ends.upper)
    removed = _taken_off(plan)
    if "count" not in plan.used:
        failed = _falls(plan, plan.used["survivors"], removed)
    suspended = _suspension_counts(plan, times, failed, removed)
    if "inspected" in plan.used:
        ends = Ends(np.zeros(len(times)), times)
    elif are_readouts(plan):
        ends = between_readouts(plan, ends)
    elif "time" in plan.used and plan.request.readouts is None:
        plan.notes.append(
            "The times are taken as exact. Give readouts=True if the failures were "
            "found at inspections."
        )
    rows = np.arange(len(times))
    return Lives(
        lower=np.append(ends.lower, times),
        upper=np.append(ends.upper, np.full(len(times), np.inf)),
        counts=np.append(failed, suspended),
        rows=np.append(rows, rows),
        unit=None,
    )
