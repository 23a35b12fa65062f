"""CSV files, as spreadsheets open and save them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from coursework import CourseworkError
from hhsis._encoding import unicode_encoding

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A spreadsheet that expects the other separator starts a new cell after each of these.
_FORMULA = re.compile(r"""(^|[;,\t\r\n])(?=[\s"']*[=+\-@＝＋－＠])""")
_GUARD = re.compile(r"""(^|[;,\t\r\n])'(?=[\s"']*[=+\-@＝＋－＠])""")


@dataclass
class Table:
    """A header, and the rows below it with the line on which each ends."""

    header: list[str]
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    delimiter: str = ","
    guessed_encoding: bool = False


def as_text(cell: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would take for a formula.

    >>> as_text("=1+1"), from_text(as_text("=1+1"))
    ("'=1+1", '=1+1')
    """
    return _FORMULA.sub(r"\1'", cell)


def from_text(cell: str) -> str:
    """Undo :func:`as_text`."""
    return _GUARD.sub(r"\1", cell)


def dumps(rows: Iterable[Sequence[str]], delimiter: str = ",") -> str:
    """CSV with the byte-order mark by which spreadsheets know UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return "\ufeff" + text.getvalue()


def word(heading: str) -> str:
    """A heading without its case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading).casefold()


def read(path: Path, required: Sequence[str]) -> Table:
    """The table under the first line that has all the required headings."""
    text, guessed = _decode(path.read_bytes(), path)
    lines = re.split(r"\r*\n|\r", text)
    for start, line in enumerate(lines):
        for delimiter in ",;\t|":
            if set(required) <= set(map(word, line.split(delimiter))):
                rows = _rows(lines, start, delimiter, path)
                header = [heading.strip() for heading in rows[0][1]]
                return Table(header, rows[1:], delimiter, guessed)
    raise CourseworkError(
        f"{path} has no row with the headings {', '.join(required)}: put them back, "
        "or restore the file from the backups folder"
    )


def _rows(
    lines: list[str], start: int, delimiter: str, path: Path
) -> list[tuple[int, list[str]]]:
    reader = csv.reader(
        (f"{line.rstrip(' ')}\n" for line in lines[start:]),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    rows: list[tuple[int, list[str]]] = []
    try:
        for cells in reader:
            rows.append((start + reader.line_num, cells))
    except csv.Error:
        line = (rows[-1][0] if rows else start) + 1
        raise CourseworkError(
            f"{path}, line {line}: a quotation mark is out of place. Inside a cell "
            'that begins with one, write each further " as ""'
        ) from None
    return [(line, cells) for line, cells in rows if "".join(cells).strip()]


def _decode(data: bytes, path: Path) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    if data.startswith(_WORKBOOKS):
        raise CourseworkError(f"{path} is a workbook: open it and save it as CSV")
    try:
        text, guessed = data.decode(unicode_encoding(data)), False
    except UnicodeDecodeError:
        # Keep whatever is UTF-8, in case only a pasted comment is not.
        text, guessed = data.decode(errors="surrogateescape"), True
        text = re.sub("[\udc80-\udcff]", _windows_letter, text)
    return re.sub("[\ufeff\u200b\x1a\0]", "", text), guessed


def _windows_letter(match: re.Match[str]) -> str:
    return match[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
