"""Times that are more than a number: 410 h, 41:30, 120+, <100 and 100-200."""

import re
from typing import NamedTuple

from .numbers import Cell, is_number
from .units import unit_named

_NUMBER = r"[\d.][\d.,'’\s]*?(?:[eE][-+]?\d+)?"
_UNIT = r"[^\W\d_]+\.?"
_SINGLE = re.compile(
    rf"(?P<sign>[<>]=?|[≤≥])?\s*(?P<number>{_NUMBER})\s*(?P<early>\+)?\s*"
    rf"(?P<unit>{_UNIT})?\s*(?P<late>\+)?"
)
_RANGE = re.compile(
    rf"[(\[]?\s*({_NUMBER})\s*(?:{_UNIT})??\s*(?:[-–—~]|to)\s*({_NUMBER})\s*"
    rf"({_UNIT})?\s*[)\]]?"
)
_PAIR = re.compile(rf"[(\[]\s*([\d.]+)\s*[,;]\s*([\d.]+)\s*[)\]]\s*({_UNIT})?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(\+)?")


class Notation(NamedTuple):
    """The ends of a time. They are equal if it is exact; None is an open end."""

    lower: Cell | None
    upper: Cell | None
    unit: str | None = None


CLOCK = "h:mm"  # the unit of 41:30, whose ends are given in hours


def notation(cell: Cell) -> Notation | None:
    """What a cell says about a time, or None if it is not a time."""
    if not isinstance(cell, str) or is_number(cell):
        return Notation(cell, cell)
    if found := _CLOCK.fullmatch(cell):
        hours = int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600
        return Notation(hours, None if found[4] else hours, CLOCK)
    if found := _SINGLE.fullmatch(cell):
        number, sign = found["number"], (found["sign"] or " ")[0]
        survived = sign in ">≥" or found["early"] or found["late"]
        lower, upper = None if sign in "<≤" else number, None if survived else number
        return _checked(lower, upper, found["unit"])
    if found := _RANGE.fullmatch(cell) or _PAIR.fullmatch(cell):
        return _checked(*found.groups())
    return None


def _checked(lower: str | None, upper: str | None, unit: str | None) -> Notation | None:
    ends = [end for end in (lower, upper) if end is not None]
    if not ends or not all(map(is_number, ends)) or (unit and not unit_named(unit)):
        return None
    return Notation(lower, upper, unit and unit_named(unit))


def clock_text(seconds: float) -> str:
    """A duration from a spreadsheet or a DataFrame, as it would be typed."""
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    sign = "-" if seconds < 0 else ""
    shown = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:09.6f}"
    return shown.rstrip("0").removesuffix(".")
