"""Questions about a table in which every row is read as a failure."""

import re

from ...errors import InputError
from .._plan import Lives, Plan
from .._spelling import words
from .._spelling.numbers import text

_SAMPLE_SIZE = re.compile(
    r"(?:\bn ?=|sample size|units (?:on test|tested)|시료 ?수)\W*(\d+)|"
    r"\b(\d+) (?:units|samples|specimens)\b"
)


def ask_if_incomplete(plan: Plan, lives: Lives) -> None:
    """Refuse a table of failures alone that also speaks of other units, or a limit."""
    units, longest = int(lives.counts.sum()), lives.upper.max()
    for number, cells in plan.table.titles:
        found = _SAMPLE_SIZE.search(words.fold(" ".join(map(text, cells))))
        if found and int(found[1] or found[2]) > units:
            raise InputError(
                f"Row {number} speaks of {found[1] or found[2]} units, but the table "
                f"has only {units:,} failures. Add the units that did not fail, with "
                "their times and a status column, or give status=False if there were "
                "none."
            )
    for column in plan.free(None, "time", "upper"):
        is_limit = column.is_numeric and (column.estimates == longest).all()
        if is_limit and lives.upper.min() < longest:
            raise InputError(
                f"The longest time, {longest:g}, equals the value of {column} in every "
                f"row. {if_stopped(plan)}"
            )


def if_stopped(plan: Plan) -> str:
    """How to say whether the units at the last time had failed."""
    remedy = "leave those ends blank"
    if "time" in plan.used:
        remedy = "write + after those times"
    return (
        f"If the test stopped then, {remedy} or add a status column. If they are "
        "failures, give status=False."
    )
