"""From a path, or a table in memory, to columns of cells."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat, zip_longest
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from .._column import Column
from .._request import Request
from .._spelling.dates import as_cell
from .._spelling.numbers import Cell, text
from .._spelling.units import unit_named
from .._table import Table
from .header import Heading, split_header
from .limits import check_size
from .text import Row, decode, find_delimiter, text_rows, without_padding_tabs
from .workbook import workbook_rows

_OTHER_KINDS = {
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF": "a picture or a sound",
    rb"\xd0\xcf\x11\xe0": "an old Office file (.xls, .doc) or has a password",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "a web page or XML",
    rb'\{\\rtf|\s*(\[\s*)?\{\s*"': "RTF or JSON",
}


def load(request: Request) -> Table:
    """The table that a call asks for."""
    delimiter, skipped = request.delimiter, set(request.skip_rows)
    if delimiter is not None and not re.fullmatch(r'[^\w"\r\n]', str(delimiter)):
        raise InputError(f"delimiter must be one mark, like ';', not {delimiter!r}.")
    if not isinstance(request.path, str | os.PathLike):
        header, rows = _memory_rows(request.path)
        rows = (row for row in rows if row[0] not in skipped)
        return _table(Heading(header), rows, request.decimal)
    path, names = Path(request.path).expanduser(), list(request.named.values())
    if is_workbook(path):
        rows, delimiter = workbook_rows(path, request.sheet), None
    elif request.sheet is not None:
        raise InputError("This is a text file, which has no sheets: leave out sheet=.")
    else:
        content = decode(path.read_bytes(), request.encoding, names)
        several = request.has_codes or len(names) > 1 or bool(request.by)
        delimiter = delimiter or find_delimiter(
            content, decimal=request.decimal, several=several
        )
        check_size(content.count(delimiter), "cells")
        rows = text_rows(without_padding_tabs(content, delimiter), delimiter)
    rows = (
        row for row in rows if row[1].count("") < len(row[1]) and row[0] not in skipped
    )
    first = list(islice(rows, 200))
    check_size(max((len(cells) for _, cells in first), default=0), "columns")
    heading, first = split_header(first, names)
    if _has_row_names(heading.header, first):
        heading = heading._replace(header=["", *heading.header])
    rows = chain(first, rows)
    if delimiter == "," and first:
        shortest = min(len(cells) for _, cells in first)
        rows = _unshifted(rows, len(heading.header), shortest)
    return _table(heading, rows, request.decimal, "." if delimiter == "," else None)


def _has_row_names(header: Sequence[Cell], rows: list[Row]) -> bool:
    """Whether the rows begin with numbers that have no header, as R writes them."""
    return len(rows) > 2 and all(
        len(cells) == len(header) + 1 > 1 and cells[0] == str(place) and cells[-1] != ""
        for place, (_, cells) in enumerate(rows, start=1)
    )


def is_workbook(path: Path) -> bool:
    """Tell xlsx from text by content, and refuse everything else."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path.absolute()} {problem}. Check the name and the folder.")
    check_size(path.stat().st_size, "bytes")
    with path.open("rb") as file:
        start = file.read(200)
    for signature, kind in _OTHER_KINDS.items():
        if re.match(signature, start):
            raise InputError(f"{path.name} is {kind}. Save the data as CSV or xlsx.")
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _unshifted(rows: Iterator[Row], headed: int, shortest: int) -> Iterator[Row]:
    """Stop where a comma inside a number may have pushed the cells to the right."""
    width = headed or shortest
    for number, cells in rows:
        if (
            len(cells) > width
            and (any(cells[width:]) or len(cells) > shortest)
            and re.search(r"(^|\n)\d+\n\d", "\n".join(map(text, cells)))
        ):
            raise InputError(
                f"Row {number} has {len(cells)} cells where {width} are expected. Put "
                "quotes round a number that holds a comma, and a header on each column."
            )
        yield number, cells


def _memory_rows(table: Any) -> tuple[Sequence[Cell], Iterator[Row]]:
    if hasattr(table, "to_frame"):  # a pandas Series
        table = table.to_frame()
    items = list(table.items()) if hasattr(table, "items") else []
    if not items or any(
        isinstance(values, str | dict)
        or not hasattr(values, "__len__")
        or getattr(values, "ndim", 1) != 1
        for _, values in items
    ):
        raise InputError(
            "Give the path of a file, a DataFrame or a dict of columns. A single list "
            "of failure times goes straight to LifeData."
        )
    for name in getattr(getattr(table, "index", None), "names", []):
        if name is not None and name not in table:  # a column that became the index
            items.append((name, table.index.get_level_values(name)))
    columns = (map(_cell, values) for _, values in items)
    rows = enumerate(zip_longest(*columns, fillvalue=""), start=1)
    return [str(name).strip() for name, _ in items], rows


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool | np.timedelta64):
        if float(value) == np.inf:
            return "inf"
        return float(value) if value == value else ""
    if isinstance(value, np.timedelta64) and not np.isnat(value):
        value = value.astype("timedelta64[us]").item()
    shown = as_cell(value)
    return "" if value is None or shown in ("<NA>", "NaT") else shown


def _table(
    heading: Heading,
    rows: Iterator[Row],
    decimal: str | None,
    usual_decimal: str | None = None,
) -> Table:
    numbers: list[int] = []
    columns: list[list[Cell]] = [[] for _ in heading.header]
    for number, cells in rows:
        if len(cells) != len(columns) or not len(numbers) % 10_000:
            check_size(len(numbers), "rows")
            check_size(len(cells), "columns")
            check_size(len(numbers) * max(len(cells), len(columns)), "cells")
            columns += [[""] * len(numbers) for _ in cells[len(columns) :]]
            cells = [*cells, *[""] * (len(columns) - len(cells))]
        numbers.append(number)
        for column, cell in zip(columns, cells, strict=True):
            column.append(cell)
    if not numbers:
        raise InputError("There are no rows of data below the header.")
    names = chain(map(text, heading.header), repeat(""))
    units = chain(map(text, heading.units), repeat(""))
    found = [
        Column(index, name, cells, unit_named(unit))
        for index, (cells, name, unit) in enumerate(
            zip(columns, names, units, strict=False)
        )
        if name != "" or cells.count("") < len(cells)
    ]
    return Table(found, numbers, decimal, usual_decimal, heading.titles)
