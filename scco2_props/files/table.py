"""A table of text cells, from a CSV file however it was saved."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from scco2_props._storage import read_text
from scco2_props.errors import InputError

MOST_BYTES = 50_000_000
_EMPTY = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "n.d.",
}
_TIMES_TEN = re.compile(r"(?<=\d)\s*[x\u00d7*\u00b7]\s*10\s*(?:\^|\*\*)?\s*(?=[-+]?\d)")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass
class Table:
    """Rows, each with its line number, under a header."""

    path: str
    header: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str

    def numbers(self, column: int) -> list[float | None]:
        """A column's values, with None for an empty cell; one decimal mark holds for them all."""
        cells = [(line, _tidy(row[column])) for line, row in self.rows]
        comma = self._uses_decimal_comma(column, cells)
        values: list[float | None] = []
        for line, cell in cells:
            text = cell.replace(".", "").replace(",", ".") if comma else cell.replace(",", "")
            percent = text.endswith("%")
            if cell.lower() not in _EMPTY and not _PLAIN.fullmatch(text.rstrip("%")):
                raise InputError(
                    f"{self.path}, line {line}: {cell!r} under {self.header[column]!r} is not a "
                    "number. Correct it or leave the cell empty; units go in the header."
                )
            empty = cell.lower() in _EMPTY
            values.append(None if empty else float(text.rstrip("%")) / (100 if percent else 1))
        return values

    def _uses_decimal_comma(self, column: int, cells: list[tuple[int, str]]) -> bool:
        marks = {_decimal_mark(cell) for _, cell in cells}
        if {",", "."} <= marks:
            raise InputError(
                f"{self.path}: {self.header[column]!r} mixes decimal points and commas."
            )
        if "?" in marks and not marks & {",", "."}:  # only the rest of the file can tell
            marks = {_decimal_mark(_tidy(cell)) for _, row in self.rows for cell in row}
            if len(marks & {",", "."}) != 1:
                line, cell = next(pair for pair in cells if _decimal_mark(pair[1]) == "?")
                if "." in cell and self.delimiter == ",":
                    return False
                raise InputError(
                    f"{self.path}, line {line}: {cell!r} could hold a decimal mark or a thousands "
                    "separator. Write it without a separator, or with another digit."
                )
        return "," in marks


def _tidy(cell: str) -> str:
    text = (
        unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip().lstrip("'=").strip('"')
    )
    text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}\b)| (?=%)", "", text)
    return _TIMES_TEN.sub("e", re.sub(r"^\u2013(?=\d)|(?<=[eE^])\u2013", "-", text))


def _decimal_mark(cell: str) -> str:
    """ "." or ",", "?" if the mark could be either kind, or "" if there is none."""
    if not re.fullmatch(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?%?", cell):
        return ""
    marks = re.findall("[.,]", cell)
    if len(marks) > 1:
        return marks[-1] if len(set(marks)) > 1 else {".": ",", ",": "."}[marks[0]]
    return "?" if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell) else "".join(marks)


def read_table(
    path: str | os.PathLike[str], is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The table under the first line that `is_header`; titles, comments and empty rows are skipped."""
    text = read_text(path, MOST_BYTES).replace("\0", "")
    lines = text.split("\n")
    for n, line in enumerate(lines[:100]):
        for delimiter in ("\t", ";", ",", "|", " "):
            header: list[str] = next(_cells(line.lstrip("# "), delimiter), [])
            if len(header) > 1 and is_header(header):
                return _table(str(path), header, "\n".join(lines[n + 1 :]), n + 1, delimiter)
    return None


def _cells(text: str, delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    if delimiter == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")


def _table(path: str, header: list[str], body: str, skipped: int, delimiter: str) -> Table:
    header, rows, reader = [cell.strip() for cell in header], [], _cells(body, delimiter)
    try:
        for cells in reader:
            line, row = skipped + reader.line_num, [cell.strip() for cell in cells]
            if not any(row) or row[0].startswith("#") or row == header:
                continue
            if any(row[len(header) :]):
                raise InputError(
                    f"{path}, line {line}, has more cells than the header. If it has decimal "
                    "commas or a comma in a name, put those cells in quotes."
                )
            rows.append((line, row + [""] * (len(header) - len(row))))
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file: {error}.") from error
    return Table(path, header, rows, delimiter)
