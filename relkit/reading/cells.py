"""Any table as rows of text, for tables that do not hold life data."""

import os
import unicodedata
from pathlib import Path
from typing import NamedTuple

from ._files.limits import within_memory
from ._files.source import is_workbook
from ._files.text import decode, delimiter_of_text, is_unicode, text_rows
from ._files.workbook import workbook_rows
from ._spelling.numbers import text


class Cells(NamedTuple):
    """The cells of a file.

    Attributes
    ----------
    rows : list of (int, list of str)
        Each row that is not empty: its number, as an editor or a spreadsheet shows
        it, and its cells without padding. Rows may differ in length.
    encoding_guessed : bool
        True if the file does not show its encoding, so that letters outside ASCII
        may be wrong.
    """

    rows: list[tuple[int, list[str]]]
    encoding_guessed: bool


@within_memory
def read_cells(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Cells:
    """Read a delimited text file or an xlsx workbook, whatever its name ends with.

    Parameters
    ----------
    path : str or path
        The file.
    sheet : str, optional
        A sheet's name. It is needed if several visible sheets hold numbers.
    encoding : str, optional
        It is needed unless the text is UTF-8, UTF-16, CP949 or Windows-1252.
    delimiter : str, optional
        It is needed unless it is a tab, a semicolon, a bar or a comma.

    Returns
    -------
    Cells
        The rows as text in Unicode's composed form (NFC). Text files keep their
        leading zeros.

    Examples
    --------
    >>> from relkit.course import data_path
    >>> read_cells(data_path("generator-fans")).rows[:2]
    [(1, ['Hours', 'Status', 'Count']), (2, ['450', 'F', '1'])]
    """
    file = Path(path).expanduser()
    if is_workbook(file):
        rows, guessed = workbook_rows(file, sheet), False
    else:
        data = file.read_bytes()
        content = decode(data, encoding, [])
        rows = text_rows(content, delimiter or delimiter_of_text(content))
        guessed = encoding is None and not is_unicode(data)
    as_text = (
        (number, [unicodedata.normalize("NFC", text(cell)) for cell in cells])
        for number, cells in rows
    )
    return Cells([row for row in as_text if any(row[1])], guessed)
