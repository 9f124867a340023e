"""From an xlsx workbook to rows of cells."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError
from .._spelling.dates import as_cell
from .._spelling.numbers import Cell, is_number
from .._spelling.values import is_value
from .limits import check_size
from .text import Row

_BYTES_PER_CELL = 150  # the most that calamine needs while it loads a sheet
_FILLED = re.compile(rb' r="([A-Z]+)\d+"[^>/]*>')
_ROW = re.compile(rb' r="[A-Z]+(\d+)"[^>/]*>')
_PLACE = re.compile(rb' r="([A-Z]+)(\d+)"')
_ERROR = re.compile(rb'<(?:\w+:)?c( [^>]*t="e"[^>]*)>.*?v>(#[^<]*)', re.DOTALL)
_UNCALCULATED = re.compile(
    rb'<c((?![^>]*t="str") [^>]*)><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def workbook_rows(path: Path, sheet: str | None) -> Iterator[Row]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    "This is an archive or a document, not an xlsx workbook. Save the "
                    "data as CSV or xlsx."
                )
            unpacked = sum(member.file_size for member in archive.infolist())
            check_size(unpacked, "bytes when unpacked")
            parts = _sheet_parts(archive, sheet)
            faults = {name: _survey(archive.open(parts[name])) for name in parts}
            book = CalamineWorkbook.from_filelike(file)
            used, filled = [], []
            for name in parts:
                found = book.get_sheet_by_name(name)
                rows = (cells for _, cells in islice(_rows(found, {}), 1000))
                cells = [cell for row in rows for cell in row if cell != ""]
                # One date, as on a cover sheet, does not make a sheet of data.
                if any(map(is_number, cells)) or sum(map(is_value, cells)) > 3:
                    used.append(name)
                if found.start is not None:
                    filled.append(name)
            if len(used) > 1:
                raise InputError(
                    f"Several sheets hold numbers: {', '.join(map(repr, used))}. "
                    f"Choose one, as in sheet={used[0]!r}."
                )
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        KeyError,
        EOFError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"The workbook is damaged ({error}). Save it again as xlsx or CSV."
        ) from None
    chosen = (used or filled or [name])[0]
    if chosen != name:
        found = book.get_sheet_by_name(chosen)
    return _rows(found, faults[chosen])


def _sheet_parts(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, str]:
    """Where the archive keeps the wanted sheet, or else each visible sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    names, parts = [], {}
    for sheet in book.iterfind(".//{*}sheet"):
        names.append(name := sheet.attrib["name"])
        target = next(targets[v] for k, v in sheet.items() if k.endswith("}id"))
        visible = sheet.get("state", "visible") == "visible"
        if (visible and wanted is None) or name.casefold() == str(wanted).casefold():
            parts[name] = target[1:] if target.startswith("/") else f"xl/{target}"
    if not parts:
        raise InputError(
            f"There is no sheet {wanted!r}. Give sheet= one of "
            f"{', '.join(map(repr, names))}."
        )
    return parts


def _survey(part: IO[bytes]) -> dict[int, dict[int, str]]:
    """Check a sheet's size, and find its cells in error, by row and column.

    Calamine reserves memory for the whole rectangle around the filled cells, and it
    shows errors and uncalculated formulas as empty cells, which would lose rows.
    """
    faults: dict[int, dict[int, str]] = {}
    height, width, rest = 0, 0, b""
    while block := part.read(1 << 22):
        xml, _, rest = (rest + block).rpartition(b"row>")
        check_size(len(rest) * 20, "bytes")
        height = max(height, max(map(int, _ROW.findall(xml)), default=0))
        width = max([width, *(_index(x) + 1 for x in set(_FILLED.findall(xml)))])
        check_size(height, "rows")
        check_size(height * width, "cells")
        found = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"<f" in xml:
            found += [(x, b"=uncalculated formula") for x in _UNCALCULATED.findall(xml)]
        for attributes, shown in found:
            if place := _PLACE.search(attributes):
                faults.setdefault(int(place[2]), {})[_index(place[1])] = shown.decode()
    # Calamine ends the process if it cannot reserve memory, where NumPy only raises.
    np.empty(height * width * _BYTES_PER_CELL, dtype=np.uint8)
    return faults


def _index(letters: bytes) -> int:
    return sum((c - 64) * 26**i for i, c in enumerate(reversed(letters))) - 1


def _rows(sheet: Any, faults: dict[int, dict[int, str]]) -> Iterator[Row]:
    number = 0
    if sheet.start is not None:
        margin: list[Cell] = [""] * sheet.start[1]
        for number, values in enumerate(sheet.iter_rows(), start=1):
            cells = margin + [
                float(x) if type(x) in (float, int) else as_cell(x) for x in values
            ]
            yield number, _marked(cells, faults[number]) if number in faults else cells
    yield from ((n, _marked([], faults[n])) for n in sorted(faults) if n > number)


def _marked(cells: list[Cell], faults: dict[int, str]) -> list[Cell]:
    cells += [""] * (max(faults) + 1 - len(cells))
    return [faults.get(i, cell) for i, cell in enumerate(cells)]
