"""Find the header among the first rows, below any titles."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from statistics import median_low
from typing import NamedTuple

from ...errors import InputError
from .._spelling import words
from .._spelling.numbers import Cell, is_number, text
from .._spelling.values import are_periods, is_value
from .text import Row

LETTER = re.compile("[A-Z]{1,2}")
_NEEDED = ("time", "lower", "upper", "status", "count")
_ALMOST_NUMBER = re.compile(r"[-<>~≥=]* ?\d[\d.,:/ -]*\w* ?[+*]?|=.*")


class Heading(NamedTuple):
    """What stands above the data. A part that the table lacks is empty."""

    header: Sequence[Cell] = ()
    units: Sequence[Cell] = ()
    titles: Sequence[Row] = ()


def split_header(rows: list[Row], names: list[str]) -> tuple[Heading, list[Row]]:
    """The heading, and the rows of data."""
    numeric = [i for i, (_, cells) in enumerate(rows) if _has_values(cells)]
    if len(rows) < 2 and not numeric:
        raise InputError("There are no rows of data.")
    if not numeric:
        raise InputError(
            f"No numbers, durations or dates were found in rows {rows[0][0]} to "
            f"{rows[-1][0]}. If the times have a unit after them, move it to the "
            "header. If spaces separate the columns, make each header one word and "
            "give delimiter=' '."
        )
    width = median_low(len(_filled(rows[i][1])) for i in numeric)
    named = _named(rows, names)
    at = _above_chart(rows) if named is None else named
    if at is None:
        at = _likeliest(rows, numeric, width)
    if at is None:
        return Heading(), rows
    if above := [number for number, cells in rows[:at] if _is_data(cells)]:
        raise InputError(
            f"Row {above[0]} looks like data, but lies above the header in row "
            f"{rows[at][0]}. Put all the units under one header. If the row is a "
            "title, write it as text in one cell."
        )
    header, below = rows[at][1], rows[at + 1 :]
    units = below.pop(0)[1] if below and words.are_units(below[0][1]) else ()
    is_alone = width > 1 and not _filled(header[1:]) and named is None
    if is_alone and not (len(header) > 1 and words.plainly_life(text(header[0]))):
        return Heading((), units, rows[: at + 1]), below  # it is only a title
    return Heading(header, units, rows[:at]), below


def _has_values(cells: Sequence[Cell]) -> bool:
    return any(map(is_value, cells))


def _above_chart(rows: list[Row]) -> int | None:
    """The header of a warranty chart: periods, after a label above the shipments."""
    for i, ((_, cells), (_, below)) in enumerate(pairwise(rows[:20])):
        for at, (label, shipped) in enumerate(zip(cells[:6], below, strict=False)):
            if is_value(label):
                break
            after = _filled(cells[at + 1 :])
            periods = list(takewhile(lambda x: not words.mentions_summary(x), after))
            least = 2 if words.mentions(text(label), words.SHIPMENTS) else 3
            if is_number(shipped) and len(periods) >= least and are_periods(periods):
                return i
        if _is_data(cells):
            break
    return None


def _named(rows: list[Row], names: list[str]) -> int | None:
    """The first row that holds the column names which the user gave."""
    wanted = {words.fold(name) for name in names if not LETTER.fullmatch(name)}
    holds = (wanted <= set(map(words.fold, cells)) for _, cells in rows)
    return next((i for i, found in enumerate(holds) if wanted and found), None)


def _likeliest(rows: list[Row], numeric: list[int], width: int) -> int | None:
    """The row of text that spans the data and has the most known headers."""
    numeric = [i for i in numeric if not _heads_times(rows[i][1])]
    if not numeric:
        return None
    data = {pair for i in numeric for pair in enumerate(rows[i][1]) if pair[1] != ""}
    ranks = []
    for i, (_, cells) in enumerate(rows[: numeric[-1]]):
        if i in numeric or data & set(enumerate(cells)):
            continue
        filled = [text(cell) for cell in _filled(cells)]
        sound = [cell for cell in filled if not _is_spoilt_number(cell)]
        known = sum(words.role(cell) in _NEEDED for cell in sound)
        before = [j for j in numeric if j < i]
        in_data = any(_is_data(rows[j][1]) for j in before)
        if known or (sound == filled and not in_data):
            ranks.append((len(filled) > width / 2, known, -len(before), i))
    return max(ranks)[-1] if ranks else None


def _heads_times(cells: Sequence[Cell]) -> bool:
    """True of a header with a date beside it, such as 'Hours, Status, 2024-05-01'."""
    headers = [text(cell) for cell in cells if not is_value(cell)]
    has_unit = any(words.key(header) in words.TIME_UNITS - {"d"} for header in headers)
    is_named = has_unit or any(map(words.plainly_life, headers))
    return is_named and not any(map(is_number, cells))


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _is_spoilt_number(cell: str) -> bool:
    missing = cell != "#" and words.is_missing(cell)
    return missing or bool(_ALMOST_NUMBER.fullmatch(cell))


def _is_data(cells: Sequence[Cell]) -> bool:
    """True of '53, 1' and 'A7, 53', but not of 'Temperature, 80'."""
    first, *others = _filled(cells)
    statuses = words.FAILED_OR_SUSPENDED
    has_status = any(words.key(cell) in statuses - {"c"} for cell in others)
    has_serial = bool(re.fullmatch(r"[A-Z]+-?\d+", text(first)))
    is_time = is_number(first) or (text(first)[-1] == "+" and is_value(first))
    return is_time or (
        (has_status and _has_values(cells)) or (has_serial and _has_values(others))
    )
