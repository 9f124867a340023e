"""Find the times, or ask where another column has as good a claim to be them."""

from itertools import combinations
from typing import NoReturn

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._spelling import words
from .._spelling.dates import readings
from .._spelling.units import unit_named

_PAIRS = ({"lower", "upper"}, {"start", "end"})


def find_times(plan: Plan) -> None:
    """Fill in ``time``, or ``lower`` and ``upper``, or ``start`` and ``end``."""
    given = plan.used.keys() & {"time", "lower", "upper", "start", "end"}
    if not given:
        plan.used.update(_interval(plan) or _dates(plan) or {"time": _time(plan)})
    elif given <= _PAIRS[0] or given <= _PAIRS[1]:
        for role in next(pair for pair in _PAIRS if given <= pair) - given:
            plan.used[role] = _other_end(plan, role)
    elif given != {"time"}:
        raise InputError("Give either time=, or lower= and upper=, or start= and end=.")


def _other_end(plan: Plan, role: str) -> Column:
    like = {"start": "lower", "end": "upper"}.get(role, role)
    found = (like != role and plan.free("date")) or plan.free(like)
    if len(found) != 1:
        raise InputError(f"Give {role}= too: one of {plan.table.names(plan.free())}.")
    return found[0]


def _interval(plan: Plan) -> dict[str, Column]:
    """The ends of inspection intervals, if the table has them and no other time."""
    headed, lower, upper = _headed(plan), plan.free("lower"), plan.free("upper")
    if len(lower) == 1 and words.key(lower[0].header) == "lastinspected" and not upper:
        upper, headed = headed, []  # the layout of Weibull++
    if len(lower) == len(upper) == 1 and not headed and not lower[0].is_time_of_day:
        return {"lower": lower[0], "upper": upper[0]}
    if any(c.is_numeric and not c.is_time_of_day for c in [*lower, *upper]):
        _ask(plan)
    return {}


def _dates(plan: Plan) -> dict[str, Column]:
    """The dates on which lives begin and end, if no other column could hold lives."""
    pair = None if plan.request.growth else _start_and_end(plan.free("date"))
    if pair is None or any(not c.is_another_measure for c in _headed(plan)):
        return {}
    numbers = [c for c in plan.free(None) if c.could_be_lives]
    if not all(column.may_number_assets(before=pair[0]) for column in numbers):
        return {}
    return {"start": pair[0], "end": pair[1]}


def _time(plan: Plan) -> Column:
    """The one column that is headed as a time, or else the one column of numbers."""
    found = _headed(plan) or _unexplained(plan) or _last_resort(plan)
    if len(found) != 1 or _is_number_of_cycles_beside(plan, found[0]):
        _ask(plan)
    rivals = (_has_rival_numbers, _has_rival_dates)
    if not plan.request.growth and any(has(plan, found[0]) for has in rivals):
        _ask(plan)
    return found[0]


def _headed(plan: Plan) -> list[Column]:
    """The columns headed as times, apart from repair times and times of day."""
    headed = [c for c in plan.free("time") if c.is_numeric]
    lives = [c for c in headed if not c.is_another_measure]
    if any(words.plainly_life(c.header) for c in lives):
        headed = lives
    clocks = [c for c in headed if c.is_time_of_day]
    if len(clocks) < len(headed) or plan.free("date"):
        return [c for c in headed if c not in clocks]
    return [c for c in headed if c not in clocks or words.key(c.header) != "time"]


def _unexplained(plan: Plan) -> list[Column]:
    numeric = [c for c in plan.free(None) if c.is_numeric]
    found = [c for c in numeric if not (c.is_binary or c.is_time_of_day)]
    if found or "count" in plan.used:  # weeks 1, 2, 3 may be the readouts
        found += [c for c in plan.free("label") if c.numbers_the_rows and c.unit]
    return found


def _last_resort(plan: Plan) -> list[Column]:
    """A column with few numbers or an odd header. Reading it names any faulty rows."""
    free = plan.free()
    if len(free) == 1:
        header = free[0].header
        says_failure = free[0].role != "label" and words.stem(header) <= words.FAILING
        if words.role(header) is None or says_failure:
            return free
    spoilt = [c for c in free if c.form in ("words", "empty") and c.role != "status"]
    return [c for c in spoilt if words.role(c.header) == "time"]


def _is_number_of_cycles_beside(plan: Plan, times: Column) -> bool:
    """In a fatigue test N is the life, and the other column is the stress."""
    for count in plan.free("count"):
        if count.form != "numbers" or count.repeats or times.form != "numbers":
            continue
        typical, is_n = np.nanmedian(count.estimates), words.key(count.header) == "n"
        if typical >= 500 and (is_n or times.is_another_measure):
            return True
        # A frequency table is sorted by its times, and its counts do not only fall.
        rises = all(np.diff(times.estimates) > 0) and any(np.diff(count.estimates) > 0)
        if is_n and typical >= 20 and not (rises or times.role == "time"):
            return True
    return False


def _has_rival_numbers(plan: Plan, column: Column) -> bool:
    if column.role == "time":
        return _is_weak(column) and any(c.could_be_lives for c in plan.free(None))
    if column.header and column.is_serial:
        return True
    has_counts = any(c.is_numeric for c in plan.free("count", "status"))
    if has_counts and words.says_unfailed(column.header):
        return True  # such as 'Remaining' or 'Last OK' beside 'Failed'
    # Groups side by side, such as 'Old model' and 'New model' beside 'Prototype'.
    labels = [c for c in plan.free("label") if c.could_be_lives and c is not column]
    return any(not (c.is_plain_label or c.says(words.NUMBERING)) for c in labels)


def _has_rival_dates(plan: Plan, column: Column) -> bool:
    """Whether this is a log whose lives are in its dates, or are not in it at all."""
    if not (dates := plan.free("date")):
        return False
    if column.is_another_measure:
        return not _is_plainly_life(column)
    if len(dates) > 1:
        return not _outweighs_dates(column, dates)
    # A log often begins with the number of an asset.
    return (
        column is plan.table.columns[0] and column.is_whole and not _names_time(column)
    )


def _outweighs_dates(column: Column, dates: list[Column]) -> bool:
    """Whether a column holds the lives, although two dates could give them too."""
    pair = _start_and_end(dates)
    if pair and words.stem(column.header) == {"hours"}:
        hours, days = _with_days_between(column, *pair)
        # Hours that are a tiny part of the time in place may be those of the repair.
        return not len(days) or bool(np.median(hours / (24 * days)) > 0.01)
    is_bare_age = words.stem(column.header) == {"age"}
    is_strong = _names_time(column) and (is_bare_age or not _is_weak(column))
    if _is_plainly_life(column) or (is_strong and not pair):
        return True
    pairs = combinations(dates[:4], 2)
    return any(_are_proportional(*_with_days_between(column, *x)) for x in pairs)


def _is_weak(column: Column) -> bool:
    """True of 'Driver age' and 'Repair hours', which often stand beside the lives."""
    is_age = "age" in words.stem(column.header)
    return (is_age or column.is_another_measure) and not _is_plainly_life(column)


def _is_plainly_life(column: Column) -> bool:
    return column.role == "time" and words.plainly_life(column.header)


def _names_time(column: Column) -> bool:
    said = (word for word in words.in_header(column.header) if len(word) > 1)
    return column.role == "time" or any(map(unit_named, said))


def _start_and_end(dates: list[Column]) -> tuple[Column, Column] | None:
    """The dates on which lives begin and end, if the headers leave no doubt."""
    ends = [c for c in dates if words.marks_end(c.header)]
    starts = [c for c in dates if words.marks_start(c.header) and c not in ends]
    if not len(starts) == len(ends) == 1:
        return None
    for other in set(dates) - {*starts, *ends}:  # a date within a life may be its end
        for first, middle, last in _days(starts[0], other, ends[0]):
            if ((first < middle) & (middle < last)).sum() > (first < last).sum() / 2:
                return None
    return starts[0], ends[0]


def _days(*columns: Column) -> Array:
    """The first dates of each column, read with the day first and the month first."""
    dates = [[readings(cell) for cell in c.cells[:200]] for c in columns]
    return np.array(
        [[[x.get(o, np.nan) for x in each] for each in dates] for o in ("dmy", "mdy")]
    )


def _with_days_between(
    column: Column, one: Column, other: Column
) -> tuple[Array, Array]:
    """A column's values and the days between two dates, where both are above 0."""
    best = np.empty(0), np.empty(0)
    values = column.estimates[:200]
    for first, second in _days(one, other):
        days = np.abs(second - first)
        if (known := (days > 0) & (values > 0)).sum() > len(best[0]):
            best = values[known], days[known]
    return best


def _are_proportional(values: Array, days: Array) -> bool:
    """Whether the values are roughly proportional to the days, as a unit's use is."""
    return len(days) > 2 and bool(np.log(values / days).std() < np.log(days).std() / 2)


def _ask(plan: Plan) -> NoReturn:
    table, dates = plan.table, plan.free("date")
    advice = (
        "Name it with time=, or the ends of inspection intervals with lower= and "
        "upper=. For groups side by side, also give status= and, for 0 and 1, failed=."
    )
    if len(dates) > 1:
        pair = _start_and_end(dates)
        example = (
            pair and f", as in start={table.name(pair[0])}, end={table.name(pair[1])}"
        )
        advice = (
            "Name it with time=. If each life runs from one date to another, name "
            f"those columns with start= and end={example or ''}."
        )
    elif dates:
        advice = (
            "Name it with time=. If the lives are to be worked out from dates, the "
            "table needs two columns of dates, for start= and end=."
        )
    else:
        advice += (
            " If the life is the difference of two readings, give start= and end=."
        )
    likely = [c for c in plan.free() if c.form != "words"] or plan.free()
    raise InputError(
        f"It is not clear which column holds the times: {table.names(likely)}. "
        + advice
    )
