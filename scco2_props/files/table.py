"""A table of text cells, from a CSV file or a workbook, however it was saved."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scco2_props._storage import read_text
from scco2_props.errors import InputError
from scco2_props.files import workbook

MOST_BYTES = 50_000_000
_LATEST_HEADER = 100  # line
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
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass
class Table:
    """Rows, each with its line number, under a header."""

    path: str
    header: list[str]
    rows: list[tuple[int, list[str]]]
    delimiter: str
    hides_percent_signs: bool = False

    def numbers(self, column: int) -> list[float | None]:
        """A column's values, with None for an empty cell; one decimal mark holds for them all."""
        cells = [(line, _tidy(row[column])) for line, row in self.rows]
        comma = self._uses_decimal_comma(column, cells)
        in_percent = re.search("%|percent", self.header[column], re.I)
        values: list[float | None] = []
        for line, cell in cells:
            text = cell.replace(".", "").replace(",", ".") if comma else cell.replace(",", "")
            percent = text.endswith("%") and not in_percent
            if not is_empty(cell) and not _PLAIN.fullmatch(text.rstrip("%")):
                raise InputError(
                    f"{self.path}, line {line}: {cell!r} under {self.header[column]!r} is not a "
                    "number. Correct it or leave the cell empty; units go in the header."
                )
            empty = is_empty(cell)
            values.append(None if empty else float(text.rstrip("%")) / (100 if percent else 1))
        if in_percent and self.hides_percent_signs and all((v or 0) <= 1 for v in values):
            raise InputError(
                f"{self.path}: the cells under {self.header[column]!r} may be formatted as "
                "percentages, and so hold a hundredth of what they show. Save the sheet as CSV."
            )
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


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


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
    if workbook.is_workbook(path):
        return _from_workbook(path, is_header)
    lines = read_text(path, MOST_BYTES).replace("\0", "").split("\n")
    for n, line in enumerate(lines[:_LATEST_HEADER], start=1):
        for delimiter in ("\t", ";", ",", "|", " "):
            try:
                header: list[str] = next(_cells(line.lstrip("# "), delimiter), [])
                if len(header) > 1 and is_header(header):
                    reader = _cells("\n".join(lines[n:]), delimiter)
                    rows = [(n + reader.line_num, cells) for cells in reader]
                    return _with_units(_table(str(path), header, rows, delimiter), is_header)
            except csv.Error as error:
                raise InputError(f"{path} is not a CSV file: {error}.") from error
    return None


def _from_workbook(
    path: str | os.PathLike[str], is_header: Callable[[list[str]], bool]
) -> Table | None:
    found = {}
    for name, rows in workbook.sheets(path).items():
        if n := next((n for n, row in enumerate(rows[:_LATEST_HEADER], 1) if is_header(row)), 0):
            table = _table(str(path), rows[n - 1], enumerate(rows[n:], n + 1), "\t")
            found[name] = _with_units(table, is_header)
            found[name].hides_percent_signs = workbook.shows_percentages(path)
    if len(found) > 1:
        raise InputError(
            f"{path} has tables on the sheets {', '.join(found)}. Put all rows on one sheet, or "
            "save the one that you mean as a file of its own."
        )
    return next(iter(found.values()), None)


def _cells(text: str, delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    if delimiter == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")


def _table(
    path: str, header: list[str], body: Iterable[tuple[int, list[str]]], delimiter: str
) -> Table:
    header, rows = [cell.strip() for cell in header], []
    for line, cells in body:
        row = [cell.strip() for cell in cells]
        if not any(row) or _COMMENT.match(row[0]) or row == header:
            continue
        if any(row[len(header) :]):
            raise InputError(
                f"{path}, line {line}, has more cells than the header. If it has decimal "
                "commas or a comma in a name, put those cells in quotes."
            )
        rows.append((line, row + [""] * (len(header) - len(row))))
    return Table(path, header, rows, delimiter)


def _with_units(table: Table, is_header: Callable[[list[str]], bool]) -> Table:
    """A first row of several words, each above numbers, is taken into the header if that makes sense."""
    first = table.rows[0][1] if table.rows else []
    worded = [n for n, cell in enumerate(first) if not is_empty(cell)]
    if len(worded) < 2 or any(map(_is_numeric, first)):
        return table
    header = list(map(_with_unit, table.header, first))
    if is_header(header) and all(any(_is_numeric(row[n]) for _, row in table.rows) for n in worded):
        table.header, table.rows = header, table.rows[1:]
    return table


def _is_numeric(cell: str) -> bool:
    return bool(re.match(r"[-+.,]*\d", _tidy(cell)))


def _with_unit(heading: str, cell: str) -> str:
    unit = cell.strip("()[] ")
    said = re.search(rf"(?<![^\W_]){re.escape(unit)}[)\]]?$", heading)
    return heading if is_empty(unit) or said else f"{heading} ({unit})"
