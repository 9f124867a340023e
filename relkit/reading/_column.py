"""One column of cells, and what its header and its contents show about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs import Array
from ._spelling import words
from ._spelling.dates import month_of, readings
from ._spelling.notation import CLOCK, Notation, notation
from ._spelling.numbers import FITS, Cell, is_number, text, value
from ._spelling.units import states_other_unit, unit_of_header

FLAGS = words.YES | words.NO
_NOT_PLAIN = re.compile(r"[^0-9.|]|\.\d*\.|\|\.?\|")
_NAME = re.compile(r"(?!\d+/\d+$)(\w+ )?\S*\d\S*|\w")
_OF_TIME = ("time", "lower", "upper", "entry")


@dataclass(eq=False)
class Column:
    index: int
    header: str
    cells: list[Cell]
    unit_below: str | None = None  # from a row of units under the header

    @property
    def letter(self) -> str:
        high, low = divmod(self.index, 26)
        return (chr(64 + high) if high else "") + chr(65 + low)

    def __str__(self) -> str:
        return repr(self.header[:60] or self.letter)

    def says(self, vocabulary: frozenset[str]) -> bool:
        """Whether the header has one of these words."""
        return words.mentions(self.header, vocabulary)

    @property
    def is_known(self) -> bool:
        """Whether every word of the header is known."""
        return words.is_known(self.header)

    @property
    def is_plain_label(self) -> bool:
        """True of 'Lot no.', but not of 'Lot A', which may head that lot's lives."""
        may_be_named = self.says(words.GROUPS | words.SERIALS - {"serial", "sn"})
        return self.role == "label" and (self.is_known or not may_be_named)

    @property
    def unit(self) -> str | None:
        return self.unit_below or unit_of_header(self.header)

    @cached_property
    def role(self) -> str | None:
        """The header's role, unless the contents rule it out."""
        role = words.role(self.header)
        if self.form == "dates":
            return "date"
        if role in (None, "status", "entry") and self.numbers_the_rows:
            return "label"
        if role is None and self._letters_the_rows():
            return "label"
        if role in _OF_TIME and (self.form == "words" or self._is_yes_or_no()):
            return "status" if self.says(words.STATUSES) else None
        if role == "count" and self.form not in ("numbers", "empty"):
            return None  # such as 'Units: hours'
        return role

    @cached_property
    def form(self) -> str:
        """What most cells are: numbers, times (such as 120+), dates, words or empty."""
        filled = (cell for cell in self.cells if not _is_missing(cell))
        if not (sample := list(islice(filled, 200))):
            return "empty"
        if self._holds_dates(sample):
            return "dates"
        if 2 * sum(map(is_number, sample)) >= len(sample):
            return "numbers"
        times = sum(notation(cell) is not None for cell in sample)
        return "times" if 2 * times >= len(sample) else "words"

    @property
    def is_numeric(self) -> bool:
        return self.form in ("numbers", "times")

    @cached_property
    def distinct(self) -> list[Cell]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def not_numbers(self) -> list[Cell]:
        return [] if self.is_plain else list(filterfalse(is_number, self.distinct))

    @cached_property
    def is_plain(self) -> bool:
        """Whether every cell is digits with at most one point: the quick case."""
        texts = [cell for cell in self.distinct if isinstance(cell, str)]
        joined = "|".join(["", *texts, ""])
        return joined.count("|") == len(texts) + 1 and not _NOT_PLAIN.search(joined)

    @cached_property
    def missing(self) -> list[Cell]:
        """The entries that stand for no value: blank, NA, '.', '*' and the like."""
        return list(filter(_is_missing, [] if self.is_plain else self.distinct))

    @property
    def blanks(self) -> list[Cell]:
        """The missing entries, except those that stand for a lost or faulty value."""
        lost = re.compile("[#?]|unknown", re.IGNORECASE)
        return [cell for cell in self.missing if not lost.match(text(cell))]

    @cached_property
    def keys(self) -> set[str]:
        """The different entries; no more than a status column could have."""
        return {words.key(cell) for cell in self.distinct[:100]} - words.MISSING

    @property
    def repeats(self) -> bool:
        """Whether a few values recur, as those of a group or a code do."""
        return len(self.distinct) <= min(12, len(self.cells) / 2)

    @property
    def has_inner_gaps(self) -> bool:
        """Whether a cell is missing above a filled one, unlike in a shorter group."""
        return bool((np.diff(self.among(self.missing).astype(int)) < 0).any())

    @property
    def spells_statuses(self) -> bool:
        """Whether every entry is a status word, and at least one is a failure."""
        return self.keys <= words.FAILED_OR_SUSPENDED and bool(self.keys & words.FAILED)

    @property
    def is_binary(self) -> bool:
        return self.keys <= {"0", "1"}

    @property
    def is_whole(self) -> bool:
        digits = (re.sub(r"[,\s'](?=\d{3}\b)", "", key) for key in self.keys)
        return self.form == "numbers" and all(map(str.isdecimal, digits))

    @property
    def is_code(self) -> bool:
        """Whether these are whole numbers of one length, as asset numbers are."""
        lengths = set(map(len, self.keys))
        plain = all(map(str.isdecimal, self.keys)) and not self.missing
        return plain and len(lengths) == 1 and lengths.pop() > 2

    @property
    def is_identifier(self) -> bool:
        """Whether each row has its own short name, such as P-101, 4711 or B."""
        is_each_new = len(self.distinct) == len(self.cells) and not self.missing
        names = map(text, self.cells[:200])
        return is_each_new and all(map(_NAME.fullmatch, names))

    @property
    def is_serial(self) -> bool:
        """True of 4711, 4725 and 4790, which are too close together to be lives."""
        if not self.is_code or len(self.keys) < 3:
            return False
        return bool(np.ptp(self.estimates) < self.estimates[0] / 20)

    def may_number_assets(self, *, before: "Column") -> bool:
        """Whether these may be the asset numbers of a log that has dates."""
        return self.is_serial or (self.is_code and self.index < before.index)

    @property
    def is_another_measure(self) -> bool:
        """Whether the header names a repair time, or a unit such as $ or MPa."""
        return words.is_other_duration(self.header) or states_other_unit(self.header)

    @property
    def could_be_lives(self) -> bool:
        """Whether these are varied numbers that the header does not explain away."""
        if not self.is_numeric or self.is_another_measure or self.says(words.COUNTS):
            return False
        is_code = self.repeats or self.numbers_the_rows or self.is_binary
        return len(self.keys) > 1 and not (is_code or self.is_time_of_day)

    @property
    def is_time_of_day(self) -> bool:
        found = [x for x in map(notation, self.distinct[:200]) if x is not None]
        clocks = self.form == "times" and all(x.unit == CLOCK for x in found)
        return clocks and bool(np.nanmax(self.estimates) < 24)

    @cached_property
    def numbers_the_rows(self) -> bool:
        keys = [words.key(cell) for cell in self.cells[:1000] if is_number(cell)]
        whole = [int(key) for key in keys if re.fullmatch(r"\d{1,18}", key)]
        return len(whole) == len(keys) > 2 and bool((np.diff(whole) == 1).all())

    @cached_property
    def estimates(self) -> Array:
        """Each cell's number, or NaN: good enough to judge a column by, not to use."""
        if self.is_plain:
            return self.spread(self.distinct)
        return self.spread([_estimate(cell) for cell in self.distinct])

    def spread(self, values: Sequence[Any], dtype: type = float) -> NDArray[Any]:
        """From a value for each distinct entry to a value for each row."""
        return np.array(values, dtype=dtype)[self._places]

    def among(self, entries: Sequence[Cell]) -> NDArray[np.bool_]:
        wanted = set(entries)
        return self.spread([cell in wanted for cell in self.distinct], bool)

    def with_cells(self, cells: list[Cell]) -> "Column":
        return Column(self.index, self.header, cells, self.unit_below)

    def shorten(self, rows: int) -> None:
        """Keep the first rows, and forget what was worked out from the others."""
        del self.cells[rows:]
        kept = {"index", "header", "cells", "unit_below", "role", "form"}
        for name in self.__dict__.keys() - kept - {"numbers_the_rows"}:
            del self.__dict__[name]

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        places = {cell: place for place, cell in enumerate(self.distinct)}
        return np.fromiter(map(places.__getitem__, self.cells), np.intp)

    def _letters_the_rows(self) -> bool:
        """True of A, B and C in the first column, but not of F, S and L."""
        are_letters = all(len(key) == 1 and key.isalpha() for key in self.keys)
        is_each_new = self.index == 0 and len(self.keys) == len(self.cells) > 2
        return are_letters and is_each_new and not self.keys <= set("fscrlie")

    def _is_yes_or_no(self) -> bool:
        """True of 1 and 0 under 'Failed in life test'."""
        flags = self.form == "numbers" and self.keys <= FLAGS
        return flags and self.says(words.STATUSES)

    def _holds_dates(self, sample: list[Cell]) -> bool:
        if all(map(is_number, sample)):
            if "date" in words.in_header(self.header):  # a spreadsheet's day numbers
                return all(
                    20_000 < _estimate(x) < 80_000 or readings(x) for x in sample
                )
            return all(map(readings, sample))
        sample = [x for x in sample if readings(x) or not words.says_unfailed(x)]
        dates = sum(bool(readings(x) or month_of(x)) for x in sample)
        return 2 * dates >= len(sample) and dates > sum(map(is_number, sample))


def _is_missing(cell: Cell) -> bool:
    # The first tests only save time, in a long column of numbers or identifiers.
    if not isinstance(cell, str) or cell[:1].isdigit() or cell[-1:].isdigit():
        return False
    return words.is_missing(cell)


def _estimate(cell: Cell) -> float:
    if isinstance(cell, str) and FITS["."](cell):
        return value(cell, ".")
    lower, upper, _ = notation(cell) or Notation(None, None)
    if (number := lower if upper is None else upper) is None:
        return np.nan
    return value(number, "." if FITS["."](text(number)) else ",")
