"""Dates as people write them, as numbers of days."""

import datetime
import re
from contextlib import suppress
from functools import cache
from typing import Any

from .notation import clock_text
from .numbers import Cell, text

ORDERS = ("dmy", "mdy", "ymd")
NEVER = 72_686  # 1 January 2099. Databases write a later date to mean 'not yet'.

_DAY_ZERO = datetime.datetime(1899, 12, 30)  # a spreadsheet counts its days from here
_NUMERIC = re.compile(
    r"(\d{1,4}) ?[-/.년] ?(\d{1,2}) ?[-/.월] ?(\d{1,4})[.일]?(?:(?:T|,? +)(.+))?"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)()")
_YEAR_AND_MONTH = re.compile(
    r"(?:(?:19|20)\d\d ?[-/.년] ?(\d\d?)월?|(\d\d?)[-/](?:19|20)\d\d|(\d\d?)월)"
)


@cache
def _parser() -> Any:
    """dateutil's parser. It is loaded on first use, so that importing stays quick."""
    from dateutil.parser import parser

    return parser()


def readings(cell: Cell) -> dict[str, float]:
    """A date's day number under each order of day, month and year that it fits."""
    shown = text(cell)
    if found := _NUMERIC.fullmatch(shown) or _COMPACT.fullmatch(shown):
        if len(found[1]) == 4:
            return _in_any_order(_numeric(found, "ymd"))
        days = {order: _numeric(found, order) for order in ORDERS}
        return {order: day for order, day in days.items() if day is not None}
    return _in_any_order(_spelt(shown)) if _named_month(shown) else {}


def month_of(cell: Cell) -> int | None:
    """The month, from 1 to 12, of 'Mar', 'Mar-21', '2021-03' or a date."""
    shown = text(cell)
    if found := _YEAR_AND_MONTH.fullmatch(shown):
        month = int(found[1] or found[2] or found[3])
        return month if 1 <= month <= 12 else None
    if re.fullmatch(r"[A-Za-z]+\.?([-/ ']+\d+)?|\d+[- ][A-Za-z]+", shown):
        return _named_month(shown)
    if len(days := set(readings(cell).values())) == 1 and max(days) < NEVER:
        return (_DAY_ZERO + datetime.timedelta(days.pop())).month
    return None


def as_cell(value: object) -> str:
    """The text of a value that is not a number. A duration becomes h:mm:ss."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime.datetime) and value.year == 1900:
        # A duration of over a day, in a cell formatted as a time of day. Spreadsheets
        # count a 29 February 1900.
        zero = _DAY_ZERO + datetime.timedelta(days=value.month < 3)
        value = value.replace(tzinfo=None) - zero
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    return str(value).strip()


def _in_any_order(day: float | None) -> dict[str, float]:
    return {} if day is None else dict.fromkeys(ORDERS, day)


def _named_month(shown: str) -> int | None:
    months = map(_parser().info.month, re.findall("[A-Za-z]+", shown))
    return next(filter(None, months), None)


def _numeric(found: re.Match[str], order: str) -> float | None:
    parts = dict(zip(order, found.groups(), strict=False))
    with suppress(ValueError, OverflowError):
        year = _parser().info.convertyear(int(parts["y"]))
        moment = datetime.datetime(year, int(parts["m"]), int(parts["d"]))
        if found[4]:
            moment = _with_time_of_day(moment, found[4])
        return day_number(moment) if len(parts["y"]) in (2, 4) else None
    return None


def _with_time_of_day(day: datetime.datetime, clock: str) -> datetime.datetime:
    with suppress(ValueError):  # much faster, where it works
        return datetime.datetime.combine(day, datetime.time.fromisoformat(clock))
    clock = re.sub("오전 (.*)", r"\1 am", re.sub("오후 (.*)", r"\1 pm", clock))
    return datetime.datetime.combine(day, _parser().parse(clock).timetz())


def _spelt(shown: str) -> float | None:
    """A date with the month's name, if it has a day and a year as well."""
    with suppress(ValueError, OverflowError):
        one, other = (
            _parser().parse(
                shown, default=datetime.datetime(year, 1, day), ignoretz=True
            )
            for year, day in ((2000, 1), (2004, 2))
        )
        return day_number(one) if one == other else None
    return None


def day_number(moment: datetime.datetime) -> float:
    """The days from a spreadsheet's day zero."""
    since = moment.replace(tzinfo=None) - _DAY_ZERO
    offset = moment.utcoffset() or datetime.timedelta()
    return (since - offset).total_seconds() / 86400
