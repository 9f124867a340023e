"""Step 3: from columns with roles to lives, by time, interval, or start and end."""

import numpy as np
from numpy.typing import NDArray

from ..._inputs import Array
from ...errors import InputError
from .._plan import Lives, Plan
from .._request import COMPANIONS
from .._rows import refuse_blanks, refuse_unlabelled_summary
from .._spelling import words
from .._spelling.numbers import is_number
from .._spelling.units import factor
from .complete import ask_if_incomplete
from .readouts import (
    are_readouts,
    between_readouts,
    row_counts,
    with_survivors,
)
from .status import Status, Statuses, ask_if_none_failed, codes, statuses
from .times import DateReader, Ends, TimeReader


def read_lives(plan: Plan) -> Lives:
    """The lives in a table that is not a warranty chart."""
    used, reader = plan.used, TimeReader(plan)
    _refuse_dates_as_times(plan)
    _refuse_blanks(plan)
    status = statuses(plan) if "status" in used else None
    if "time" in used:
        ends = _by_time(plan, reader, status)
    elif "lower" in used:
        ends = _by_interval(plan, reader, status)
    else:
        ends = _by_difference(plan, reader, status)
    if status is None and plan.request.has_codes and np.isfinite(ends.upper).all():
        raise InputError("failed= and suspended= need a column: give status=.")
    counts = row_counts(plan)
    if used.keys() & COMPANIONS:
        lives = with_survivors(plan, ends, counts)
    else:
        _check_plain_counts(plan, ends, counts, status)
        if are_readouts(plan):
            ends = between_readouts(plan, ends)
        lives = Lives(*ends, counts, np.arange(len(counts)), None)
    lives.entries = _entries(plan, reader, lives)
    lives.unit = reader.unit
    if status is None and np.isfinite(lives.upper).all() and not plan.request.growth:
        plan.notes.append("There is no status column, so every row is a failure.")
        if plan.request.status is not False:
            ask_if_incomplete(plan, lives)
    return lives


def _refuse_dates_as_times(plan: Plan) -> None:
    for role in plan.used.keys() & {"time", "lower", "upper"}:
        column = plan.used[role]
        # A user may insist on numbers that only look like dates, such as 20210301.
        if column.form == "dates" and not is_number(column.cells[0]):
            raise InputError(
                f"Column {column} holds dates, not times. If each life runs from one "
                "date to another, name those columns with start= and end=."
            )


def _refuse_blanks(plan: Plan) -> None:
    request = plan.request
    roles = ["start", *(["time"] if request.as_of is None else [])]
    if not plan.used.keys() & COMPANIONS:
        roles.append("count")
    status = plan.used.get("status")
    is_explained = "" in codes(request.failed) | codes(request.suspended)
    if status and not (is_explained or status.role == "note" or "+" in status.distinct):
        roles.append("status")
    needed = [column for role, column in plan.used.items() if role in roles]
    refuse_blanks(plan, [*needed, *plan.by])


def _by_time(plan: Plan, reader: TimeReader, status: Statuses | None) -> Ends:
    column = plan.times
    lower, upper = reader.ends(column, may_be_blank=plan.request.as_of is not None)
    if (running := np.isnan(lower)).any():
        lower = np.where(running, reader.last_seen(), lower)
        upper = np.where(running, np.inf, upper)
        plan.table.refuse(column, np.isnan(lower), "has no time, nor has as_of")
    if status is None and lower[-1] == upper[-1] and not plan.used.keys() & COMPANIONS:
        refuse_unlabelled_summary(plan, lower)
    return _with_status(plan, Ends(lower, upper), status)


def _by_interval(plan: Plan, reader: TimeReader, status: Statuses | None) -> Ends:
    table, ends = plan.table, plan.used["upper"]
    lower = reader.plain(plan.used["lower"])
    upper = reader.plain(ends)
    table.refuse(
        ends,
        np.isnan(lower) & np.isnan(upper),
        "is blank, and so is the lower end",
        "Fill in one of them. A unit that has not failed has its age as the lower end.",
    )
    table.refuse(ends, upper < lower, "is below the lower end")
    if status is not None:  # a single time may stand in either column
        alone = np.isnan(lower) & (status == Status.SUSPENDED)
        lower = np.where(alone, upper, lower)
        alone = np.isnan(upper) & (status == Status.LEFT_CENSORED)
        upper = np.where(alone, lower, upper)
    upper = np.where(np.isnan(upper), np.inf, upper)
    return _with_status(plan, Ends(np.nan_to_num(lower), upper), status)


def _by_difference(plan: Plan, reader: TimeReader, status: Statuses | None) -> Ends:
    """Lives from two dates, or from two readings of a meter."""
    table, first, last = plan.table, plan.used["start"], plan.used["end"]
    dates = None
    if "dates" in (first.form, last.form):
        dates = DateReader(plan, [first, last, *plan.last_seen])
        start, end = dates.days(first), dates.days(last)
    else:
        start, end = reader.plain(first), reader.plain(last)
    table.refuse(first, np.isnan(start), "is missing")
    running = np.isnan(end)
    if status is not None:
        failed = running & (status != Status.SUSPENDED)
        table.refuse(last, failed, "is missing for a failure")
    last_seen = reader.last_seen(dates)
    if dates and not plan.last_seen:
        remedy = "Leave the end of a running unit blank, or check as_of=."
        table.refuse(last, end >= last_seen + 1, "has dates after as_of", remedy)
    if running.any():
        _ask_about_other_dates(plan, running)
        end = np.where(running, last_seen, end)
        example = "its date, as in as_of='2026-06-30'" if dates else "the last reading"
        table.refuse(
            last,
            np.isnan(end),
            "has no end for some units",
            "If they were still running when the record was made, give as_of= with "
            f"{example}, or with the column that says when each was last seen.",
        )
    table.refuse(
        last,
        end < start,
        f"gives an end before the start in {first}",
        "Correct that, and check as_of= and date_order= if you gave them.",
    )
    plan.last_days = end if dates else None
    lives = np.round(end - start, 9)  # so that equal differences are equal
    if dates:
        reader.unit = reader.unit or "days"
        lives = lives * factor("days", reader.unit)
    return _with_status(plan, Ends(lives, np.where(running, np.inf, lives)), status)


def _ask_about_other_dates(plan: Plan, running: NDArray[np.bool_]) -> None:
    """A unit with no failure date may have been removed on a date in another column."""
    for column in plan.free("date"):
        is_later = column.index > plan.times.index or words.marks_end(column.header)
        has_dates = (running & ~column.among(column.missing)).any()
        if is_later and has_dates and not words.marks_start(column.header):
            name = plan.table.name(column)
            raise InputError(
                f"Column {name} has dates for units that have no end date. "
                f"If they were last seen working then, give as_of={name}, or "
                f"as_of=[{name}, '2026-06-30'] with the date of the record for units "
                f"that have neither. If not, give ignore={name}."
            )


def _with_status(plan: Plan, ends: Ends, status: Statuses | None) -> Ends:
    if status is None:
        return ends
    lower, upper = ends
    is_open, is_exact = np.isinf(upper), lower == upper
    suspended, left = status == Status.SUSPENDED, status == Status.LEFT_CENSORED
    wrong = np.where(suspended, ~(is_open | is_exact), is_open)
    wrong |= left & ~is_exact & (lower > 0)
    if not plan.request.readouts:
        wrong |= (status == Status.IN_INTERVAL) & is_exact
    plan.table.refuse(
        plan.used.get("upper") or plan.times,
        wrong,
        "contradicts the status",
        "A failure needs an upper end, and one within an interval needs both ends. A "
        "suspension has its age as the lower end, and the same or nothing as the upper."
        + (
            " If these are ages at entry and at exit, give entry= and time=; if they "
            "are meter readings, give start= and end=."
            if "lower" in plan.used
            else ""
        ),
    )
    ask_if_none_failed(plan, suspended)
    return Ends(np.where(left, 0.0, lower), np.where(suspended, np.inf, upper))


def _check_plain_counts(
    plan: Plan, ends: Ends, counts: Array, status: Statuses | None
) -> None:
    was_guessed = "count" in plan.used and plan.request.count is None
    if status is not None:
        suspended = status == Status.SUSPENDED
        if was_guessed and suspended.any() and not counts[suspended].any():
            column = plan.used["count"]
            raise InputError(
                f"Column {column} is 0 for every suspension, so it may not count "
                "units. Give count=False if every row is one unit, or "
                f"count={column} if those rows stand for no units."
            )
        return
    are_exact = "time" in plan.used and (ends.lower == ends.upper).all()
    if was_guessed and are_exact and not are_readouts(plan):
        column = plan.used["count"]
        plan.table.refuse(
            column,
            column.estimates == 0,
            "has zeros, which may mean suspensions",
            f"Give status={column} and failed= if so, or else count={column}.",
        )


def _entries(plan: Plan, reader: TimeReader, lives: Lives) -> Array | None:
    if (column := plan.used.get("entry")) is None:
        return None
    if column.form == "dates" and "start" in plan.used:  # when the record began
        dates = DateReader(plan, [plan.times, plan.used["end"], column])
        days = np.maximum(dates.days(column) - dates.days(plan.times), 0)
        entries = days * factor("days", reader.unit)
    else:
        entries = reader.plain(column)
    plan.table.refuse(
        column,
        np.isnan(entries),
        "is missing",
        "Fill it in. A unit that was observed from new has an age at entry of 0.",
    )
    entries = entries[lives.rows]
    after_failure = (entries >= lives.upper) & (entries > 0)
    late = np.where(np.isfinite(lives.upper), after_failure, entries > lives.lower)
    plan.table.refuse(
        column,
        np.unique(lives.rows[late]),
        "is not before the end of the unit's life",
        "Both must be ages counted from new. Give entry=False if these are not ages at "
        "entry.",
    )
    return entries
