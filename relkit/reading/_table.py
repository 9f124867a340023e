"""A table that can name its rows and columns in a refusal, and read its numbers."""

import re
from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import dataclass
from itertools import filterfalse
from typing import Any

import numpy as np

from .._inputs import Array
from ..errors import InputError
from ._column import Column
from ._files.text import Row
from ._spelling import words
from ._spelling.numbers import FITS, Cell, is_number, text, value
from ._spelling.values import is_value

_FOOTNOTE = re.compile(r"[*※†]+ ?\w|# |[^\W\d][^\d:]*: ")
_EITHER_WAY = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")


def _excerpt(cell: Cell) -> str:
    return repr(text(cell)[:40])[1:-1] or "blank"


@dataclass
class Table:
    columns: list[Column]
    rows: list[int]  # the number of each row, as the user sees it
    decimal: str | None
    usual_decimal: str | None  # for numbers that fit both marks
    titles: Sequence[Row] = ()

    def name(self, column: Column) -> str:
        """What to write in an argument to mean this column."""
        repeated = sum(other.header == column.header for other in self.columns) > 1
        return repr(column.letter) if repeated else str(column)

    def names(self, columns: Sequence[Column], joint: str = ", ") -> str:
        return joint.join(map(self.name, columns[:20]))

    def matching(self, name: str) -> list[Column]:
        """The columns with this header or this letter."""
        return (
            [c for c in self.columns if c.header == name]
            or [c for c in self.columns if words.fold(c.header) == words.fold(name)]
            or [c for c in self.columns if c.letter == name]
        )

    def find(self, argument: str, name: str) -> Column:
        found = self.matching(name)
        if len(found) != 1:
            raise InputError(
                f"{'Several columns are' if found else 'No column is'} named {name!r}. "
                f"Give {argument}= one of {self.names(found or self.columns)}."
            )
        return found[0]

    def refuse(
        self,
        column: Column,
        at: Iterable[Any],
        problem: str,
        remedy: str = "Correct that.",
    ) -> None:
        """Raise if ``at`` has any rows: as positions, a mask or a set of entries.

        ``{rows}`` lists them in a remedy.
        """
        if isinstance(at, np.ndarray) and at.dtype == bool:
            at = np.flatnonzero(at)
        if not (positions := self.where(column, at) if isinstance(at, Set) else [*at]):
            return
        rows = [self.rows[i] for i in positions]
        shown = ", ".join(
            f"row {self.rows[i]} ({_excerpt(column.cells[i])})" for i in positions[:8]
        )
        more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
        listed = str(rows) if len(rows) <= 40 else f"[{rows[0]}, {rows[1]}, ...]"
        raise InputError(
            f"Column {column} {problem}: {shown}{more}. "
            + remedy.replace("{rows}", listed)
            + ("" if "skip_rows" in remedy else self.advice_to_skip(positions))
        )

    def advice_to_skip(self, positions: Sequence[int]) -> str:
        """A sentence on those of these rows that cannot be units, if there are any."""
        rows = [self.rows[i] for i in positions[:40] if self._is_not_a_unit(i)]
        advice = f" Leave out footnotes and repeated headers with skip_rows={rows}."
        return advice if rows else ""

    def _is_not_a_unit(self, position: int) -> bool:
        cells = [text(column.cells[position]) for column in self.columns]
        if cells == [column.header for column in self.columns]:
            return True
        filled = [cell for cell in cells if cell]
        if len(filled) != 1 or is_value(filled[0]) or words.says_unfailed(filled[0]):
            return False
        if words.mentions(filled[0], words.FAILING):
            return False
        below = (c.cells[position : position + 50] for c in self.columns)
        is_last = not any(is_value(cell) for cells in below for cell in cells)
        is_sentence = len(cells) > 1 and len(filled[0].split()) > 3
        return (is_sentence and is_last) or bool(_FOOTNOTE.match(filled[0]))

    def where(self, column: Column, cells: Collection[Cell]) -> list[int]:
        if not cells:
            return []
        return [i for i, cell in enumerate(column.cells) if cell in cells]

    def numbers(self, column: Column, marks: dict[Cell, float] | None = None) -> Array:
        """A column's values, zero or more. ``marks`` are texts that stand for one."""
        marks = marks or {}
        texts = [x for x in column.distinct if isinstance(x, str) and x not in marks]
        decimal = self.decimal_mark(column, texts)
        if column.is_plain and decimal == ".":
            values = column.estimates
        else:
            values = column.spread(
                [marks[x] if x in marks else value(x, decimal) for x in column.distinct]
            )
        wrong = (values < 0) | (np.isinf(values) & (np.inf not in marks.values()))
        sign = " Write a suspension as 120+, not -120." if column.role == "time" else ""
        problem = "must be finite and not negative"
        self.refuse(column, wrong, problem, f"Correct that.{sign}")
        return values

    def counts(self, column: Column, *, blank_is_zero: bool = False) -> Array:
        blanks = column.blanks if blank_is_zero else []
        counts = self.numbers(column, dict.fromkeys(blanks, 0))
        self.refuse(column, counts % 1 > 0, "must hold whole numbers")
        return counts

    def decimal_mark(self, column: Column, texts: list[str]) -> str:
        """The decimal mark of these cells of a column, which must be numbers."""
        allowed = self.decimal or ".,"
        fitting = [mark for mark in allowed if all(map(FITS[mark], texts))]
        if not fitting:
            self.refuse(
                column, set(filterfalse(is_number, texts)), "must hold plain numbers"
            )
            self.refuse(
                column,
                {cell for cell in texts if not FITS[allowed[0]](cell)},
                f"has numbers whose decimal mark is not {allowed[0]!r}",
                "Write the whole column one way, and check decimal= if you gave it.",
            )
        if len(fitting) == 2 and (unclear := set(filter(_EITHER_WAY.fullmatch, texts))):
            if mark := self._mark_elsewhere() or self.usual_decimal:
                return mark
            self.refuse(
                column,
                unclear,
                "has a mark that may stand for decimals or for thousands",
                "Say which is the decimal mark, with decimal='.' or decimal=','.",
            )
        return fitting[0]

    def _mark_elsewhere(self) -> str | None:
        """The decimal mark that the other columns of times settle, if they agree."""
        shown = {
            mark
            for column in self.columns
            if column.role in ("time", "lower", "upper")
            for cell in column.cells[:1000]
            for mark, other in (".,", ",.")
            if isinstance(cell, str) and FITS[mark](cell) and not FITS[other](cell)
        }
        return shown.pop() if len(shown) == 1 else None
