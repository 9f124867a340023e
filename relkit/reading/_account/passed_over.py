"""Could a column that was passed over change the result?

It could be a status, a count, an earlier age, a time of day or a group. One function
asks each of these questions, and returns a warning or None.
"""

import re
from collections.abc import Iterator

import numpy as np

from .._column import Column
from .._plan import Plan
from .._request import COMPANIONS
from .._roles.status import divides_rows
from .._spelling import words
from .._spelling.numbers import text
from .._spelling.units import states_other_unit


def passed_over_doubts(plan: Plan) -> Iterator[str | None]:
    if plan.periods or plan.used.keys() & COMPANIONS:
        yield _other_failures(plan)
    else:
        if "status" not in plan.used and plan.request.status is not False:
            yield _status(plan)
            yield _other_units(plan)
        if "entry" not in plan.used and plan.request.entry is not False:
            yield _earlier_age(plan)
        yield missing_count(plan)
    yield _times_of_day(plan)
    yield _groups(plan)


def _other_failures(plan: Plan) -> str | None:
    """A readout table or a warranty chart may have failures in a further column."""
    for column in plan.free():
        if column.says(words.CUMULATIVE) or words.mentions_summary(column.header):
            continue
        if not column.is_whole or column.is_another_measure:
            continue
        is_among_returns = plan.periods and column.index > plan.periods[0].index
        if is_among_returns or column.says(words.FAILING):
            return (
                f"Column {column} is passed over, but may count failures too. If so, "
                "add them to the other failures of their period. If not, give "
                f"ignore={plan.table.name(column)}."
            )
    return None


def _status(plan: Plan) -> str | None:
    """With no status, any column that divides the rows into kinds may be the status."""
    if plan.ends_say_failed:
        return None
    others = [*plan.free(), *filter(None, [plan.used.get("mode")])]
    if not (found := [c for c in others if divides_rows(plan, c)]):
        return None
    rows = "Every row" if plan.ended.all() else "Every row with an end"
    return (
        f"{rows} is read as a failure, whatever column "
        f"{plan.table.names(found, ' or ')} says. If some units did not fail, give "
        f"status={plan.table.name(found[0])} and list their entries in suspended=. If "
        "all failed, give status=False."
    )


def _other_units(plan: Plan) -> str | None:
    """'No. inspected' has a word for a label, but may count the units on test."""
    if (count := plan.used.get("count")) is None:
        return None
    for column in plan.free("label"):
        is_unexplained = column.is_whole and not column.is_known
        if is_unexplained and (column.estimates > count.estimates).all():
            name = plan.table.name(column)
            return (
                f"Column {name} is passed over, but may count the units on test. If "
                f"so, give at_risk={name}, or inspected={name} if each row is a "
                f"separate set of units. If not, give ignore={name}."
            )
    return None


def missing_count(plan: Plan) -> str | None:
    if "count" in plan.used or plan.request.count is False:
        return None
    for column in plan.free("label", "status", None):
        name = plan.table.name(column)
        if all(re.fullmatch(r"\d+ ?/ ?\d+", text(x)) for x in column.distinct[:100]):
            return (
                f"Each row is read as one unit. If column {name} gives the failures "
                "out of a number of units, split it into two columns, and name them "
                "with count= and at_risk=. If not, give count=False."
            )
        if _is_label_that_counts(plan, column):
            return (
                f"Each row is read as one unit. If column {name} says how many units a "
                f"row stands for, give count={name}. If not, give count=False."
            )
    return None


def _is_label_that_counts(plan: Plan, column: Column) -> bool:
    """'No. off' has a word for a label, but may stand and look like a count."""
    is_labelled = column.says(words.NUMBERING | words.SERIALS)
    is_label = column.numbers_the_rows or column.is_code or column.keys == {"1"}
    if not (is_labelled and column.is_whole) or is_label:
        return False
    is_placed = column.index > plan.times.index and np.nanmin(column.estimates) < 10
    return bool(is_placed or np.nanmedian(column.estimates) == 1)


def _earlier_age(plan: Plan) -> str | None:
    """A second age that lies a little below the time may say when observation began."""
    for column in plan.free("time", "lower", None):
        if column.form != "numbers" or column.is_binary or column.is_another_measure:
            continue
        is_age = column.role or "0" in column.keys or words.says_unfailed(column.header)
        is_near = (column.estimates > plan.times.estimates / 10).any()
        # 'Life A' beside 'Life B' is another group.
        differences = words.stem(column.header) ^ words.stem(plan.times.header)
        is_age = is_age and any(len(word) > 1 for word in differences)
        if is_age and is_near and plan.precedes_times(column):
            name, time = plan.table.name(column), plan.table.name(plan.times)
            as_interval = (
                f" If each unit was last seen working then, give lower={name} and "
                f"upper={time} in place of time=."
            )
            return (
                f"Column {name} is passed over, but may be an earlier age of each "
                f"unit. If observation began at that age, give entry={name}."
                f"{'' if 'status' in plan.used else as_interval} If not, give "
                "entry=False."
            )
    return None


def _times_of_day(plan: Plan) -> str | None:
    clocks = [column for column in plan.free() if column.is_time_of_day]
    if plan.last_days is None or len(clocks) < 2:
        return None
    return (
        f"The lives come from the dates alone. If columns {plan.table.names(clocks)} "
        "are their times of day, join each to its date, as in 2026-06-30 08:30. If "
        f"whole days are enough, give ignore=[{plan.table.names(clocks)}]."
    )


def _groups(plan: Plan) -> str | None:
    side_groups = plan.side_groups() if plan.request.time else []
    pooled = filter(_looks_like_groups, plan.free(None, "label", "mode"))
    names = [plan.table.name(c) for c in pooled if c.repeats or c not in side_groups]
    if not (names := names[:20]):
        return None
    by = f"[{plan.table.names(plan.by)}, {names[0]}]" if plan.by else names[0]
    return (
        f"Rows that differ in {' or '.join(names)} are pooled as one sample. If they "
        f"are different groups or stresses, use read_life_groups with by={by}; "
        f"if they are failure modes, give mode={names[0]}. To pool them without this "
        f"warning, give ignore=[{', '.join(names)}]."
    )


def _looks_like_groups(column: Column) -> bool:
    kinds = len(column.keys)
    if kinds < 2 or column.numbers_the_rows or column.is_time_of_day:
        return False
    if column.says(words.STRESSES) or states_other_unit(column.header):
        return not re.search("(?i)cost|price|[$€£원]", column.header)
    if column.says(words.GROUPS):
        return len(column.distinct) < len(column.cells)
    is_few = kinds <= 12 and kinds < len(column.cells) * 0.7
    return is_few and not column.says(words.PEOPLE)
