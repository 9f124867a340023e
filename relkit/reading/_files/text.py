"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ...errors import InputError
from .._spelling.numbers import Cell, is_number
from .._spelling.values import is_value
from .._spelling.words import has_korean_word
from .limits import check_size

Row = tuple[int, Sequence[Cell]]  # the number that the user sees, and the cells

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)


def decode(data: bytes, encoding: str | None, names: list[str]) -> str:
    """The file's text, with plain line ends. ``names`` are words expected in it."""
    encoding = encoding or _marked_encoding(data)
    try:
        content = data.decode(encoding) if encoding else _decode_unmarked(data, names)
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"The text cannot be decoded ({error}). Give the file's encoding, as in "
            "encoding='cp949', or save it as CSV UTF-8."
        ) from None
    if re.search(r"[\x00-\x08]", content[:100_000]):
        raise InputError("This is not a text file. Save the data as CSV or xlsx.")
    content = content.replace("\r\n", "\n").replace("\r", "\n")
    check_size(content.count("\n"), "rows")
    return re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", content)


def is_unicode(data: bytes) -> bool:
    """Whether the bytes show their own encoding, so that it need not be guessed."""
    return bool(_marked_encoding(data)) or data == data.decode(errors="ignore").encode()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8:  # digits in UTF-16 are half zeros
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_unmarked(data: bytes, names: list[str]) -> str:
    """UTF-8, CP949 or Windows-1252.

    The last two agree on every digit, quote and delimiter, so they can differ only
    in the words that they spell. The one that spells a word which matters is right;
    if neither does, the choice shows only in how a message quotes a header.
    """
    with suppress(UnicodeError):
        return data.decode("utf-8")
    western = data.decode("cp1252", errors="replace")
    try:
        korean = data.decode("cp949")
    except UnicodeError:
        if re.search(rb"([\xb0-\xc8][\xa1-\xfe]){2}", data):  # damaged Korean text
            raise
        return western
    if any(name in western and name not in korean for name in names):
        return western
    named = any(name in korean and name not in western for name in names)
    hangul = re.search("[가-힣]{2}", korean)
    return korean if named or hangul or has_korean_word(korean) else western


def delimiter_of_text(content: str) -> str:
    """The delimiter that splits the most lines, for a table that may lack numbers."""
    if declared := _SEP_LINE.match(content):
        return declared[1]
    lines = _first_lines(content)

    def lines_split(mark: str) -> int:
        return sum(len(cells) > 1 for cells in csv.reader(lines, delimiter=mark))

    return max("\t;|,", key=lines_split)


def _first_lines(content: str) -> list[str]:
    return [line for line in content[:100_000].split("\n") if line.strip()][:300]


def find_delimiter(content: str, *, decimal: str | None, several: bool) -> str:
    """The delimiter, or a line end for one column. ``several`` rules that out."""
    if declared := _SEP_LINE.match(content):
        return declared[1]
    lines = _first_lines(content)
    split = {
        mark: sum(
            len(cells) > 1 and any(is_value(cell.strip(' "')) for cell in cells)
            for cells in csv.reader(lines, delimiter=mark)
        )
        for mark in "\t;|,"
    }
    if not any(split.values()):  # only a comma delimiter makes "1,234" need quotes
        if any(re.match(r'"\d+,\d{3}\b', line) for line in lines):
            return ","
        return " " if _is_split_by_spaces(lines) else "\n"
    delimiter = next(mark for mark in split if split[mark] > max(split.values()) / 2)
    if delimiter != "," or several:
        return delimiter
    # Is 12,5 one number or two cells? The header tells, if there is one.
    first = next((i for i, line in enumerate(lines) if is_value(line.strip())), None)
    if first is None or sum(is_value(x.strip()) for x in lines) < split[","] * 0.9:
        return ","
    if first:
        return "," if "," in re.sub(r"\(.*?\)", "", lines[first - 1]) else "\n"
    if decimal == ",":
        return "\n"
    example = next(line for line in lines if "," in line)
    raise InputError(
        f"There is no header to tell whether {example!r} is one number or two cells. "
        "Give delimiter=',' for two cells, or delimiter=';' for one number."
    )


def _is_split_by_spaces(lines: list[str]) -> bool:
    """Whether spaces split the header and all the data into the same columns."""
    lines = [line.strip() for line in lines]
    rows = list(csv.reader(lines, delimiter=" ", skipinitialspace=True))
    widths = [len(cells) for cells in rows]
    if not rows or widths[-1] < 2 or 2 * sum(map(is_value, lines)) >= len(lines):
        return False  # '410 h' and '1 200' are one value each
    if re.search(r"[,;|\t]", lines[-1]):
        return False
    first = len(rows)
    while first and widths[first - 1] == widths[-1]:
        first -= 1
    has_header = not any(map(is_value, rows[first]))
    has_row_names = first == 1 and widths[0] == widths[-1] - 1  # as R writes a table
    return (
        (first == 0 or has_header or has_row_names)
        and any(map(is_value, rows[-1]))
        and not any(is_value(cells[0]) for cells in rows[:first])
    )


def without_padding_tabs(content: str, delimiter: str) -> str:
    """Merge runs of tabs that only line up full rows under their header."""
    if delimiter != "\t" or "\t\t" not in content:
        return content
    rows = [line.split("\t") for line in content.split("\n") if line.strip()]
    places = {tuple(i for i, cell in enumerate(row) if cell.strip()) for row in rows}
    is_padded = len(places) > 1 and len(set(map(len, places))) == 1
    if not is_padded or any(is_value(cell.strip()) for cell in rows[0]):
        return content
    return re.sub(r"(?m)^[\t ]+|(?<=\t)[\t ]+", "", content)


def text_rows(content: str, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(content.encode()), encoding="utf-8")
    hidden = 1 if _SEP_LINE.match(content) else 0
    reader = csv.reader(
        islice(lines, hidden, None),
        delimiter="\x1f" if delimiter == "\n" else delimiter,
        skipinitialspace=True,
    )
    number = hidden + 1
    try:
        for cells in reader:
            following = hidden + reader.line_num + 1
            if following > number + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error("the rows below it are inside the quotes")
            yield number, [cell.strip() for cell in cells]
            number = following
    except csv.Error as error:
        raise InputError(
            f"Row {number} cannot be read ({error}). Look for a quotation mark that "
            "is not closed."
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell of several lines holds what looks like a row of data."""
    inner = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(
        len(parts) >= len(cells) - 1 and any(is_number(part.strip()) for part in parts)
        for parts in inner
    )
