"""Making and saving figures, without pyplot's global state."""

import io
import os
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from scco2_props._storage import write_atomically
from scco2_props.errors import InputError

_FORMATS = ("png", "svg", "pdf")


def new_axes(x_label: str, y_label: str, title: str = "") -> Any:
    axes = Figure(figsize=(7.2, 4.6), layout="constrained").add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label, title=literal(title))
    axes.grid(alpha=0.25)
    return axes


def measured(axes: Any, x: Any, y: Any, color: Any, label: str | None = None) -> None:
    axes.plot(x, y, "o", color=color, fillstyle="none", label=label)


def finished(axes: Any, title: str | None = None) -> Figure:
    """With a legend, which stands beside the axes if it is long."""
    handles, labels = axes.get_legend_handles_labels()
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if len(labels) > 7 else {}
    if labels:
        style = {"fontsize": "small", "title_fontsize": "small", "ncols": 1 + len(labels) // 22}
        axes.legend(handles, map(literal, labels), title=title, **style, **beside)
    return axes.figure


def literal(text: str) -> str:
    """A user's name, which matplotlib must not read as a formula."""
    return text.replace("$", r"\$")


def rendered(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    metadata = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type"))}.get(kind)
    figure.savefig(stream, format=kind, dpi=130, metadata=metadata)
    return stream.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"Cannot write {path}: end its name in one of .{', .'.join(_FORMATS)}.")
    write_atomically(path, rendered(figure, kind))
