"""The sheets of an Excel or OpenDocument workbook, as rows of text."""

import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from scco2_props._storage import WORKBOOK_STARTS
from scco2_props.errors import InputError

_MOST_UNPACKED = 400_000_000  # bytes
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*%|percentage-style')


def is_workbook(path: str | os.PathLike[str]) -> bool:
    with suppress(OSError):
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as stream:
                return stream.read(4) in WORKBOOK_STARTS
    return False


def sheets(path: str | os.PathLike[str]) -> dict[str, list[list[str]]]:
    """A formula gives the value that was saved with it."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                    raise InputError(f"{path} is too large a workbook. Save its table as CSV.")
        with Path(path).open("rb") as stream:  # by content, whatever it is called
            book = CalamineWorkbook.from_filelike(stream)
        return {
            name: [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(False)]
            for name in book.sheet_names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Save its table as CSV."
        ) from error


def shows_percentages(path: str | os.PathLike[str]) -> bool:
    """Whether a cell may show 5% and hold 0.05. The old binary format does not tell."""
    if not zipfile.is_zipfile(path):
        return True
    with zipfile.ZipFile(path) as archive:
        parts = {"xl/styles.xml", "content.xml"} & set(archive.namelist())
        return any(_PERCENT_FORMAT.search(archive.read(part)) for part in parts)


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    # A fourth decimal keeps the point from being taken for a thousands separator.
    return re.sub(r"\.\d{3}$", r"\g<0>0", repr(cell).removesuffix(".0"))
