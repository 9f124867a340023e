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
    runs = (free[start:end] for start in range(6) for end in (len(free), len(free) - 1))
    periods = next((run for run in runs if _are_returns(run)), [])
    if "shipped" not in plan.used and periods:
        returns = np.nansum([column.estimates for column in periods], axis=0)
        found = [c for c in free if c.index < periods[0].index and c.form == "numbers"]
        headed = [c for c in found if c.says(words.SHIPMENTS)]
        large = [c for c in found if not (c.estimates < returns).any()]
        found = headed or [c for c in large if not c.numbers_the_rows]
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


def _are_returns(columns: list[Column]) -> bool:
    counts = all(c.is_whole or c.form == "empty" for c in columns)
    return len(columns) > 1 and counts and are_periods([c.header for c in columns])
