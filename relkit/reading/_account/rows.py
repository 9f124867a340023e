"""Is each row one unit, and is each time what it is read as?"""

import datetime
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from .._column import Column
from .._lives.complete import if_stopped
from .._plan import Lives, Plan
from .._request import COMPANIONS
from .._spelling import words
from .._spelling.dates import day_number
from .._spelling.numbers import text


def row_doubts(plan: Plan, lives: Lives) -> Iterator[str | None]:
    for column in filter(_may_name_units, plan.free("label", None)):
        yield _odd_label(plan, column) or _repeated_unit(plan, column)
    if "time" in plan.used and plan.request.readouts is None:
        yield _inspections(plan, lives) or _risk_table(plan)
    yield _placeholder(plan, lives)
    is_unstated = "status" not in plan.used and plan.request.status is not False
    if is_unstated and np.isfinite(lives.upper).all():
        yield _ties(plan, lives) or _failures_alone(plan)
        yield _title(plan)


def _may_name_units(column: Column) -> bool:
    is_group = column.says(words.STRESSES | words.GROUPS)
    if is_group or len(column.distinct) <= len(column.cells) / 5:
        return False
    is_numbered = any(map(str.isdigit, "".join(column.keys)))
    is_numbered &= column.form == "words" or (column.index == 0 and column.is_whole)
    return is_numbered or column.says(words.SERIALS)


def _odd_label(plan: Plan, column: Column) -> str | None:
    """A requirement, an estimate or a range of units is labelled unlike a unit."""
    if column.index and not column.says(words.SERIALS):
        return None
    patterns = [re.sub(r"\d+", "0", text(cell)) for cell in column.distinct]  # P-0
    ((usual, times),) = Counter(patterns).most_common(1)
    if "0" not in usual or times < max(2, 0.6 * len(patterns)):
        return None
    is_odd = column.spread([pattern != usual for pattern in patterns], bool)
    for at in np.flatnonzero(is_odd):
        if plan.table.rows[at] not in plan.request.keep_rows:
            return (
                f"Row {plan.table.rows[at]} ({text(column.cells[at])[:40]!r}) is "
                f"labelled unlike the others in column {column}, and is read in the "
                "same way. If it is not one unit, correct the table. If it is, give "
                f"ignore={plan.table.name(column)}."
            )
    return None


def _repeated_unit(plan: Plan, column: Column) -> str | None:
    """A serial number may recur, or a unit's time may rise as it is read out again."""
    is_settled = "time" not in plan.used or plan.used.keys() & {"entry", "count"}
    if is_settled or column.missing or not 1 < len(column.distinct) < len(column.cells):
        return None
    times, units = plan.times.estimates, column.spread(range(len(column.distinct)))
    order = np.argsort(units, kind="stable")
    steps = np.diff(times[order])[np.diff(units[order]) == 0]
    # In a table sorted by time, the times of a rig or a supplier also rise.
    is_telling = len(steps) > 2 and (np.diff(times) < 0).any()
    is_headed = column.index == 0 or column.says(words.SERIALS)
    is_serial = column.says(frozenset(["serial", "sn"]))
    if not (is_serial or ((steps >= 0).all() and (is_headed or is_telling))):
        return None
    name = plan.table.name(column)
    return (
        f"Column {name} has the same unit in several rows, and each row is read as a "
        "separate life. If the rows are inspections or repairs of one unit, rearrange "
        f"the table to have one row for each life. If not, give ignore={name}."
    )


def _inspections(plan: Plan, lives: Lives) -> str | None:
    """A failure that an inspection found happened at some earlier time."""
    if plan.used.keys() & COMPANIONS or not any(lives.lower == lives.upper):
        return None
    steps = np.diff(lives.lower)
    is_schedule = len(steps) > 3 and steps[0] > 0 and (steps == steps[0]).all()
    if not (is_schedule or plan.times.says(words.INSPECTIONS)):
        return None
    once = " If each was inspected once, give left_censored= with the failures' status."
    return (
        f"The times in {plan.times} seem to be those of inspections, but are read as "
        "exact failure times. If every unit was inspected at each of these times, give "
        f"readouts=True.{once if 'status' in plan.used else ''} If the times are "
        "exact, give readouts=False."
    )


def _risk_table(plan: Plan) -> str | None:
    """A Kaplan-Meier table has the columns of a readout table, but exact times."""
    has_both = plan.used.keys() >= {"at_risk", "suspension_count"}
    if not has_both or plan.times.says(words.INSPECTIONS):
        return None
    return (
        f"Each failure is read as lying between its time in {plan.times} and the time "
        "before. Give readouts=True if that is right, or readouts=False if the times "
        "are exact, as in a Kaplan-Meier table."
    )


def _placeholder(plan: Plan, lives: Lives) -> str | None:
    """A date in the future, a time of 9999 or a failure at 0 may mean 'not yet'."""
    if plan.last_days is not None:
        is_future = plan.last_days > day_number(datetime.datetime.now()) + 1
        odd = np.flatnonzero(is_future & plan.ended)
    else:
        is_odd = np.isin(plan.ends.estimates, [9999, 99_999, 999_999, 9_999_999])
        is_odd &= plan.ends.estimates == np.nanmax(plan.ends.estimates, initial=0)
        at_zero = lives.rows[(lives.upper == 0) & (lives.counts > 0)]
        is_odd[at_zero] |= "status" not in plan.used
        odd = np.flatnonzero(is_odd)
    rows = [plan.table.rows[at] for at in odd]
    if not (new := [row for row in rows if row not in plan.request.keep_rows]):
        return None
    cell = plan.ends.cells[odd[rows.index(new[0])]]
    return (
        f"Row {new[0]} ends at {text(cell)}, which may only stand for 'not yet'. If "
        "so, leave such ends blank, and give as_of= if it is asked for. If they are "
        f"true values, give keep_rows={rows[:40]}."
    )


def _ties(plan: Plan, lives: Lives) -> str | None:
    """Units that share the last time or date of their group may have survived."""
    ends = lives.upper if plan.last_days is None else plan.last_days
    for rows in plan.groups:
        which = np.unique(ends[rows], return_inverse=True)[1]
        ties = np.bincount(which, lives.counts[rows])
        if len(rows) > 1 and ties[-1] > ties[:-1].max(initial=1):
            return (
                f"{ties[-1]:,.0f} units share the longest time or last date, "
                f"{text(plan.ends.cells[rows[which.argmax()]])}, and are read as "
                f"failures. {if_stopped(plan)}"
            )
    return None


def _title(plan: Plan) -> str | None:
    """A sentence above the table may say which units failed, or how many there were."""
    for number, cells in plan.table.titles:
        title = " ".join(map(text, cells))
        if len(title.split()) > 5 or words.suggests_survival(title):
            return (
                f"Row {number} is passed over, and every row of data is read as a "
                "failure. If it says that some units did not fail, give those units "
                "rows and a status column. If all failed, give status=False."
            )
    return None


def _failures_alone(plan: Plan) -> str | None:
    """A table that counts the failures at each time often leaves out the survivors."""
    count = plan.used.get("count")
    are_exact = "time" in plan.used and plan.times.form == "numbers"
    if count is None or not (are_exact and count.says(words.FAILING)):
        return None
    return (
        f"The table has only the failures in {count}. If other units did not fail, add "
        "them in a column of suspensions. If all failed, give status=False."
    )
