"""Read columns of times or of dates as numbers in one unit."""

import re
from typing import Any, NamedTuple

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._request import listed
from .._spelling import words
from .._spelling.dates import NEVER, ORDERS, as_cell, readings
from .._spelling.notation import CLOCK, Notation, notation
from .._spelling.numbers import Cell, is_number, text, value
from .._spelling.units import factor, unit_named

_INFINITE = ("inf", "infinity")
_ZONE = re.compile(r":\d\d(?:\.\d+)?([-+]\d\d:\d\d)$")


class Ends(NamedTuple):
    """The bounds on each row's time: equal if exact, NaN if the cell is blank."""

    lower: Array
    upper: Array


class TimeReader:
    """Reads the times of one table, and keeps the unit that they share."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.table = plan, plan.table
        given = plan.request.unit
        self.unit = given and (unit_named(str(given)) or str(given))

    def ends(self, column: Column, *, may_be_blank: bool = False) -> Ends:
        """A column of times in any notation."""
        blanks = _blanks(column) if may_be_blank else []
        marks: dict[Cell, float] = dict.fromkeys(blanks, np.nan)
        odd = [x for x in column.not_numbers if x not in marks]
        if not odd:
            lower = upper = self.table.numbers(column, marks)
            scale = self._scale(column, {})
        else:
            lower, upper, scale = self._notations(column, odd, marks)
        return Ends(lower * scale, upper * scale)

    def plain(self, column: Column) -> Array:
        """A column of exact times, in which a blank is NaN."""
        lower, upper = self.ends(column, may_be_blank=True)
        self.table.refuse(column, lower < upper, "must hold exact times")
        return lower

    def _notations(
        self, column: Column, odd: list[Cell], marks: dict[Cell, float]
    ) -> tuple[Array, Array, Any]:
        written = {cell: self._notation(cell) for cell in odd}
        found = {cell: x for cell, x in written.items() if x is not None}
        self.table.refuse(
            column,
            written.keys() - found.keys(),
            "must hold times",
            "Write each as 120, 120 h, 41:30, 100-200, or 120+ for a unit that has not "
            "failed. If another mark follows the times of such units, give it as in "
            "suspended='*'."
            + (
                " If a unit with no time has not failed, give as_of= with the age of "
                "those units, or with the column that holds it."
                if written.keys() & _blanks(column)
                else ""
            ),
        )
        ends = []
        for side, open_end in enumerate((0.0, np.inf)):
            parts = {x: n[side] for x, n in found.items()}
            cells: list[Any] = [parts.get(cell, cell) for cell in column.cells]
            cells = ["open" if cell is None else cell for cell in cells]
            known = marks | {"open": open_end}
            ends.append(self.table.numbers(column.with_cells(cells), known))
        self.table.refuse(column, ends[0] > ends[1], "runs backwards")
        units = {cell: x.unit for cell, x in found.items() if x.unit}
        return ends[0], ends[1], self._scale(column, units)

    def _notation(self, cell: Cell) -> Notation | None:
        for mark in map(str, listed(self.plan.request.suspended)):
            if mark and not is_number(mark) and text(cell).endswith(mark):
                return notation(text(cell).removesuffix(mark).strip() + "+")
        return notation(cell)

    def _scale(self, column: Column, units: dict[Cell, str]) -> Any:
        """What to multiply each row by. ``units`` are those written in the cells."""
        if (beside := self.plan.unit_column) and not units:
            units = {x: unit for x in beside.distinct if (unit := unit_named(text(x)))}
            return self._factors(beside, units, column.unit, beside.distinct)
        if not units:
            self.unit = self.unit or column.unit
            return factor(column.unit, self.unit)
        filled = [x for x in column.distinct if notation(x) or x in units]
        return self._factors(column, units, column.unit, filled)

    def _factors(
        self,
        column: Column,
        units: dict[Cell, str],
        usual: str | None,
        filled: list[Cell],
    ) -> Array:
        """``usual`` is the header's unit, for the ``filled`` cells that have none."""
        has_clock = CLOCK in units.values()
        units = {
            cell: _unit_of_clock(column, cell) if unit == CLOCK else unit
            for cell, unit in units.items()
        }
        stated = set(units.values())
        bare = [cell for cell in filled if cell not in units and text(cell) != "0"]
        is_mixed = len(stated) > 1 or (bare and (has_clock or stated != {usual}))
        if is_mixed and self.plan.request.unit is None:
            self.table.refuse(
                column,
                units.keys(),
                "gives the rows different units",
                f"Give the unit to convert them to, as in unit={min(stated)!r}. A "
                "number without a unit is taken to be in that of its header, or else "
                "in this one.",
            )
        self.unit = self.unit or min(stated)
        factors = [factor(units.get(x, usual), self.unit) for x in column.distinct]
        return column.spread(factors)

    def last_seen(self, dates: "DateReader | None" = None) -> Array:
        """The time or date that ``as_of`` gives these rows, or NaN if it gives none."""
        found = np.full(len(self.table.rows), np.nan)
        for column in self.plan.last_seen:
            values = dates.days(column) if dates else self.plain(column)
            found = np.where(np.isnan(found), values, found)
        for given in self.plan.as_of:
            moment = dates.given(given) if dates else self._given(given)
            found = np.where(np.isnan(found), moment, found)
        return found

    def _given(self, given: Any) -> float:
        """The age in ``as_of``: a number, a duration, or text such as '1200 h'."""
        age, end, unit = notation(as_cell(given)) or Notation(None, None)
        if age is None or age != end or value(age, ".") < 0:
            raise InputError(
                "The times are not dates, so as_of must be a number or a column's "
                f"header, not {given!r}."
            )
        return value(age, ".") * factor("hours" if unit == CLOCK else unit, self.unit)


def _unit_of_clock(column: Column, cell: Cell) -> str:
    """41:30 is 41.5 hours, unless the header says that it is minutes and seconds."""
    says_minutes = re.search(r"(?<![:m])(mm?|min):s", column.header.casefold())
    is_short = text(cell).count(":") == 1
    in_minutes = is_short and (says_minutes or column.unit == "minutes")
    return "minutes" if in_minutes else "hours"


def _blanks(column: Column) -> list[Cell]:
    """The entries that stand for an end that is not known, or not yet reached."""
    texts = (x for x in map(text, column.not_numbers) if not x[:1].isdigit())
    unreached = [x for x in texts if words.key(x) in _INFINITE or _is_running(x)]
    return column.blanks + unreached


def _is_running(cell: str) -> bool:
    """True of 'running' or 'in service', written where the end of a life would be."""
    is_vague = words.key(cell) == "removed" or any(map(str.isdigit, cell))
    return words.says_unfailed(cell) and not is_vague


class DateReader:
    """Reads the dates of one table, which share an order of day, month and year."""

    def __init__(self, plan: Plan, columns: list[Column]) -> None:
        self.table = plan.table
        self.readings = {cell: _readings(cell) for c in columns for cell in c.distinct}
        given = plan.request.date_order
        self.orders = [given] if given else list(ORDERS)
        for column in columns:
            self._narrow(column)
        choices = " or ".join(f"date_order={order!r}" for order in self.orders)
        for column in columns:
            self.table.refuse(
                column,
                set(filter(self._is_ambiguous, column.distinct)),
                "has dates that can be read in more than one order",
                f"Give {choices} (d is the day, m the month and y the year).",
            )

    def days(self, column: Column) -> Array:
        """The day number of each date, or NaN where there is none."""
        found = (self.readings[x].get(self.orders[0], np.nan) for x in column.distinct)
        days = column.spread(list(found))
        return np.where(days >= NEVER, np.nan, days)

    def given(self, date: Any) -> float:
        """The day number of ``as_of``."""
        shown = as_cell(date)
        zone = next(filter(None, map(_ZONE.search, map(text, self.readings))), None)
        if zone and not _ZONE.search(shown):  # it is in the table's time zone
            shown += ("" if ":" in shown else " 00:00") + zone[1]
        found = readings(shown) or readings(as_cell(date))
        days = {found[order] for order in self.orders if order in found}
        if len(days) != 1:
            raise InputError(
                "as_of must be a column's header, or a date written with the year "
                f"first, like '2026-06-30', not {date!r}."
            )
        return days.pop()

    def _narrow(self, column: Column) -> None:
        """Keep the orders that fit all the dates of this column."""
        dates = [x for x in column.distinct if self.readings[x]]
        unread = {*column.distinct} - {*dates} - {*_blanks(column)}
        self.table.refuse(
            column,
            unread,
            "must hold dates with a day, a month and a year",
            "Write each like 2026-06-30.",
        )
        misfits = {
            o: {x for x in dates if o not in self.readings[x]} for o in self.orders
        }
        fewest = min(misfits.values(), key=len)
        self.table.refuse(
            column,
            fewest,
            "has dates whose day and month are in another order than the rest",
            "Write all the dates one way, and check date_order= if you gave it.",
        )
        self.orders = [order for order in self.orders if not misfits[order]]

    def _is_ambiguous(self, cell: Cell) -> bool:
        return len({self.readings[cell].get(order) for order in self.orders}) > 1


def _readings(cell: Cell) -> dict[str, float]:
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text(cell)):  # a spreadsheet's day number
        return dict.fromkeys(ORDERS, float(text(cell).replace(",", ".")))
    return readings(cell)
