"""Reading files however they were saved, and writing them without risk to what is there."""

import codecs
import os
import re
import sys
import uuid
import warnings
from pathlib import Path

from scco2_props.errors import EstimateWarning, InputError

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: str | os.PathLike[str], most_bytes: int) -> str:
    """The text, with Unix line ends. What is not Unicode is read as Windows' Western code page."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > most_bytes:
        raise InputError(f"{path} is over {most_bytes // 10**6} MB, too large for its kind.")
    if data.startswith(WORKBOOK_STARTS):
        raise InputError(f"{path} is a workbook or an archive. Save it as CSV or plain text.")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if re.search(r"[^\x00-\x7f\xa0\xb0\xb2\xb3\xb5\xba\xd7]", text):  # more than signs in units
            warnings.warn(
                f"{path} is not UTF-8, and is read as Windows-1252. If names come out garbled, "
                "save it as UTF-8.",
                EstimateWarning,
                stacklevel=2,
            )
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def write_atomically(
    path: str | os.PathLike[str], text: str | bytes, encoding: str = "utf-8"
) -> None:
    """Replace `path` with `text` in one step, so a crash leaves the old file whole."""
    target = Path(path)
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex}.tmp")
    try:
        scratch.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose a folder that exists and is writable."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


def cache_directory() -> Path:
    """The user's cache folder for this library; `SCCO2_CACHE_DIR` overrides it."""
    if chosen := os.environ.get("SCCO2_CACHE_DIR"):
        return Path(chosen)
    if sys.platform == "win32":
        base = Path(os.environ.get("LOCALAPPDATA", Path.home()))
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Caches"
    else:
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return base / "scco2-props"


def output_folder(path: str | os.PathLike[str]) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot use {path} as the output folder: {error.strerror}.") from error
    return Path(path)
