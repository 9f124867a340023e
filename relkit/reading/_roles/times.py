"""Find the times. A column is taken only if nothing else in the table could be them."""

from itertools import combinations
from typing import NoReturn

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._spelling import words
from .._spelling.dates import readings

_PAIRS = ({"lower", "upper"}, {"start", "end"})


def find_times(plan: Plan) -> None:
    """Fill in ``time``, or ``lower`` and ``upper``, or ``start`` and ``end``."""
    given = plan.used.keys() & {"time", "lower", "upper", "start", "end"}
    if not given:
        _find(plan)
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


def _find(plan: Plan) -> None:
    headed = _headed_as_times(plan)
    lower, upper = plan.free("lower"), plan.free("upper")
    if len(lower) == 1 and words.key(lower[0].header) == "lastinspected" and not upper:
        upper, headed = headed, []  # the layout of Weibull++
    if len(lower) == len(upper) == 1 and not headed and not lower[0].is_time_of_day:
        plan.used.update(lower=lower[0], upper=upper[0])
        return
    if any(c.is_numeric and not c.is_time_of_day for c in [*lower, *upper]):
        _ask(plan)
    numeric = [c for c in plan.free(None) if c.is_numeric]
    unexplained = [c for c in numeric if not (c.is_binary or c.is_time_of_day)]
    if unexplained or "count" in plan.used:  # weeks 1, 2, 3 may be the readouts
        unexplained += [c for c in plan.free("label") if c.numbers_the_rows and c.unit]
    candidates = headed or unexplained or _last_resort(plan)
    dates = plan.free("date")
    if len(dates) > 1 and not plan.request.growth:
        rivals = [c for c in [*headed, *unexplained] if _competes_with(dates, c)]
        if not rivals and (pair := _start_and_end(dates)):
            plan.used.update(start=pair[0], end=pair[1])
            return
        if len(candidates) != 1 or not _outweighs(dates, candidates[0]):
            _ask(plan)
    elif len(candidates) != 1 or _has_rival(plan, candidates[0]):
        _ask(plan)
    plan.used["time"] = candidates[0]


def _headed_as_times(plan: Plan) -> list[Column]:
    headed = [c for c in plan.free("time") if c.is_numeric]
    if len(headed) > 1:
        lives = [c for c in headed if not words.is_other_duration(c.header)]
        if any(words.plainly_life(c.header) for c in lives):
            headed = lives
    clocks = [c for c in headed if c.is_time_of_day]
    if len(clocks) < len(headed) or plan.free("date"):
        return [c for c in headed if c not in clocks]
    return [c for c in headed if c not in clocks or words.key(c.header) != "time"]


def _last_resort(plan: Plan) -> list[Column]:
    """A column with few numbers or an odd header. Reading it names any faulty rows."""
    free = plan.free()
    if len(free) == 1 and (
        words.role(free[0].header) is None
        or (
            free[0].role != "label" and words.in_header(free[0].header) <= words.FAILING
        )
    ):
        return free
    spoilt = [c for c in free if c.form in ("words", "empty") and c.role != "status"]
    return [c for c in spoilt if words.role(c.header) == "time"]


def _has_rival(plan: Plan, column: Column) -> bool:
    """Whether anything else in the table could be the times."""
    if any(_is_number_of_cycles(plan, c, column) for c in plan.free("count")):
        return True
    if plan.request.growth:
        return False
    if any(_was_last_seen_working(c, column) for c in plan.free(None)):
        return True
    said = words.stem(column.header)  # 'Design life' may not have been observed
    if _is_plainly_life(column) and ("life" not in said or said <= words.ABOUT_LIFE):
        return False
    if column.role != "time" and column.header and column.is_serial:
        return True
    if plan.free("date"):  # a log, which often begins with an asset's number
        is_first = column is plan.table.columns[0] and column.is_whole
        is_unexplained = column.role is None and column.unit is None
        if (is_first and is_unexplained) or column.is_another_measure:
            return True
    others = [c for c in plan.free(None, "label") if c is not column]
    if column.role == "time":
        return any(_could_be_lives(c) for c in others if c.role is None)
    counts = plan.free("count", "status")
    if any(c.is_numeric for c in counts) and words.says_unfailed(column.header):
        return True  # such as 'Remaining' or 'Last OK' beside 'Failed'
    labels = [c for c in others if c.role == "label" and _could_be_lives(c)]
    stems = [word for c in labels for word in words.stem(c.header)]
    side_by_side = len(set(stems)) < len(stems)  # such as 'Old model' and 'New model'
    named = [c for c in labels if not c.says(words.NUMBERING)]
    return side_by_side or not all(words.plainly_label(c.header) for c in named)


def _was_last_seen_working(column: Column, times: Column) -> bool:
    """True of 'Last OK', if it has ages that lie a little below the times."""
    if not (column.is_numeric and words.says_unfailed(column.header)):
        return False
    shares = column.estimates / np.maximum(times.estimates, 1e-300)
    return not (shares > 1).any() and bool((shares >= 0.5).mean() > 0.5)


def _could_be_lives(column: Column) -> bool:
    is_code = column.repeats or column.numbers_the_rows or column.is_binary
    is_measure = column.is_another_measure or column.says(words.COUNTS)
    is_other = is_code or is_measure or column.is_time_of_day
    return column.is_numeric and len(column.keys) > 1 and not is_other


def _is_number_of_cycles(plan: Plan, count: Column, times: Column) -> bool:
    """In a fatigue test N is the life, and the other column is the stress."""
    if count.form != "numbers" or count.repeats or times.form != "numbers":
        return False
    typical = np.nanmedian(count.estimates)
    if words.key(count.header) != "n":
        return times.is_another_measure and bool(typical >= 500)
    rises = all(np.diff(times.estimates) > 0) and any(np.diff(count.estimates) > 0)
    may_be_frequencies = _is_plainly_life(times) or rises
    return bool(typical >= (500 if may_be_frequencies else 20))


def _is_plainly_life(column: Column) -> bool:
    return column.role == "time" and words.plainly_life(column.header)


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


def _competes_with(dates: list[Column], column: Column) -> bool:
    if column.role == "time":
        return not words.is_other_duration(column.header)
    is_asset = column.is_serial or (column.is_code and column.index < dates[0].index)
    return _could_be_lives(column) and not is_asset


def _outweighs(dates: list[Column], column: Column) -> bool:
    """Whether a column holds the lives, although the table has dates as well."""
    if _is_plainly_life(column):
        pair = _start_and_end(dates)
        if pair is None or words.stem(column.header) != {"hours"}:
            return True
        hours, days = _with_days_between(column, *pair)
        # Hours that are a tiny part of the time in place may be those of the repair.
        return not len(days) or bool(np.median(hours / (24 * days)) > 0.01)
    return not column.is_another_measure and any(
        _rise_together(*_with_days_between(column, *pair))
        for pair in combinations(dates[:4], 2)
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


def _rise_together(values: Array, days: Array) -> bool:
    """Whether the values are nearly proportional to the days, as a unit's use is."""
    return len(days) > 2 and bool(np.log(values / days).std() < np.log(days).std() / 3)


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
