"""Reads and writes CSV as spreadsheets and course platforms have it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from framelab.errors import FramelabError
from framelab.report.text import printable

Cell = str | float | None

# Excel takes a cell that starts so for a formula. In much of Europe, a semicolon starts a cell.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])(?!-$)")
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)


def render(rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with the mark that makes Excel believe it. Text stays text, on one line."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def number(value: float) -> str:
    """To four decimals at most, and never with an exponent."""
    return f"{value:.4f}".rstrip("0").rstrip(".")


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(re.sub(r"[\t\r\n]+", " ", value)))
    return "" if value is None else number(value)


def readings(file: Path, encoding: str | None) -> Iterator[list[tuple[int, list[str]]]]:
    """The file's rows, each after its line number, once for each separator that it may have."""
    try:
        raw = file.read_bytes()
    except OSError as error:
        raise FramelabError(f"{file} cannot be read: {error.strerror}.") from error
    if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise FramelabError(f"{file} is a workbook. Save it as CSV.")
    text = unicodedata.normalize("NFC", _decoded(file, raw, encoding))
    for separator in ",;\t":
        stream = io.StringIO(text, newline=None)
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
        try:
            yield [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise FramelabError(f"{file}, line {reader.line_num}: {error}.") from error


def _decoded(file: Path, raw: bytes, encoding: str | None) -> str:
    marked = [name for marks, name in _MARKS if raw.startswith(marks)]
    for attempt in marked[:1] or ["utf-8", encoding or "utf-8"]:
        try:
            if "\0" not in (text := raw.decode(attempt)):
                return text
        except UnicodeError:
            continue
    raise FramelabError(
        f"{file} is not in {encoding or 'UTF-8'}. Save it as CSV UTF-8, or name its encoding, as "
        "in --encoding cp1252."
    )
