"""Where files go, and how they are written without risk to what is there."""

import os
import sys
import uuid
from pathlib import Path

from scco2_props.errors import InputError


def write_atomically(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> None:
    """Replace `path` with `text` in one step, so a crash leaves the old file whole."""
    target = Path(path)
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex}.tmp")
    try:
        scratch.write_text(text, encoding=encoding, newline="")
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
