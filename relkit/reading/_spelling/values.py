"""Tell the cells that hold data from those that hold words."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .dates import month_of, readings
from .notation import notation
from .numbers import Cell, text
from .units import unit_named

_NUMBERED = re.compile(r"([^\W\d_]*)[ _]?(\d{1,3})(?:\.0)? ?([^\W\d_]*)")


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, a time in some notation or a date."""
    return notation(cell) is not None or bool(readings(cell))


def period_number(header: Cell) -> int | None:
    """3 for '3', 'M3', 'Month 3' or '3 months', but None for 'Lot 3'."""
    if not (found := _NUMBERED.fullmatch(text(header))):
        return None
    word = (found[1] + found[3]).casefold()
    is_period = word in ("", "m", "q", "w", "mis", "age", "period") or unit_named(word)
    return int(found[2]) if is_period else None


def are_periods(headers: Sequence[Cell]) -> bool:
    """Whether headers count from 0 or 1, or are months or dates in equal steps."""
    numbers = list(map(period_number, headers))
    if numbers[0] in (0, 1):
        return numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    days = [readings(header).get("ymd") for header in headers]
    months = list(map(month_of, headers))
    return _in_steps(months, {1, -11}) or _in_steps(days, {7})


def _in_steps(values: Sequence[float | None], steps: set[int]) -> bool:
    known = [value for value in values if value is not None]
    differences = {later - earlier for earlier, later in pairwise(known)}
    return len(known) == len(values) and differences <= steps
