"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import re

Cell = str | float  # text without padding, "" if empty, or a spreadsheet's number

_SPACES = " \u00a0\u2009\u202f'’"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"(?!0)\d{{1,3}}(?:[{other}{_SPACES}]\d{{3}})+"
    digits = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d+)?")


FITS = {".": _pattern(".．", ",").fullmatch, ",": _pattern(",", ".").fullmatch}
_PLAIN = {
    ".": str.maketrans("−．", "-.", "," + _SPACES),
    ",": str.maketrans("−,", "-.", "." + _SPACES),
}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(FITS["."](cell) or FITS[","](cell))


def value(cell: Cell, decimal: str) -> float:
    """The number in a cell that fits this decimal mark."""
    return float(cell.translate(_PLAIN[decimal])) if isinstance(cell, str) else cell


def text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
