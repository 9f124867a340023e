"""Recognise a warranty (Nevada) chart, and give its columns their roles."""

import numpy as np

from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._spelling import words
from .._spelling.values import are_periods


def find_chart(plan: Plan) -> bool:
    """Whether the table is a warranty chart. If so, its columns get their roles."""
    if plan.used.keys() - {"shipped"}:
        if "shipped" in plan.used:
            raise InputError(
                "A warranty chart needs only shipped=: name no other column."
            )
        return False
    free = [c for c in plan.free() if not words.summary_labels([c.header])]
    free = [c for c in free if c.index < 6 or not words.mentions_summary(c.header)]
    periods = _periods(free)
    if "shipped" not in plan.used and periods:
        found = _shipments(plan, free, periods)
        if len(found) > 1:
            raise InputError(
                "This seems to be a warranty chart. Name the column of units shipped "
                f"with shipped=: one of {plan.table.names(found)}."
            )
        plan.used.update(zip(["shipped"], found, strict=False))
    if "shipped" in plan.used:
        after = [c for c in free if c.index > plan.used["shipped"].index]
        plan.periods = periods or after
        if not plan.periods:
            raise InputError(
                "A warranty chart needs columns of returns after shipped=."
            )
    return "shipped" in plan.used


def _periods(free: list[Column]) -> list[Column]:
    """The columns of returns, or an empty list."""
    for start in range(6):
        for run in (free[start:], free[start:-1]):
            if len(run) < 2 or not are_periods([c.header for c in run]):
                continue
            are_counts = all(c.is_whole or c.form == "empty" for c in run)
            # After the shipments, any other cell is an error, which reading will name.
            if are_counts or (start and _is_headed_shipped(free[start - 1])):
                return run
    return []


def _shipments(plan: Plan, free: list[Column], periods: list[Column]) -> list[Column]:
    """The columns that may hold the units shipped. A table of lives has none."""
    statuses = (c.keys & words.FAILED_OR_SUSPENDED for c in plan.free("status"))
    if any(statuses) or plan.request.count is False:
        return []
    before = [c for c in free if c.index < periods[0].index and c.form == "numbers"]
    before = [c for c in before if not c.numbers_the_rows]
    if headed := list(filter(_is_headed_shipped, before)):
        return headed
    returns = np.nansum([column.estimates for column in periods], axis=0)
    large = [c for c in before if not (c.estimates < returns).any()]
    has_lives = any(c.role == "time" for c in large)
    return [] if has_lives or plan.free("status") else large


def _is_headed_shipped(column: Column) -> bool:
    is_vessel = words.key(column.header) == "ship"
    return column.form == "numbers" and column.says(words.SHIPMENTS) and not is_vessel
