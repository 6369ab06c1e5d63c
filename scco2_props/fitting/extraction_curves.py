"""Extraction curves from a table: the mass extracted by each time."""

import os
import warnings
from dataclasses import dataclass, field

from scco2_props.errors import InputError, RangeWarning
from scco2_props.files.table import read_table
from scco2_props.fitting.columns import understood

_NUMBERS = ("time", "extract", "flow", "feed")


@dataclass
class Curve:
    """In SI units. `flow` and `feed` are None where the file has none."""

    time: list[float] = field(default_factory=list)
    extract: list[float] = field(default_factory=list)
    flow: float | None = None
    feed: float | None = None


def read_curves(path: str | os.PathLike[str]) -> dict[str, Curve]:
    """By the name in the column `curve`, if there is one."""

    def columns(header: list[str]) -> dict[str, tuple[int, float]]:
        known = ((n, understood(heading)) for n, heading in enumerate(header))
        return {
            column.role: (n, (column.conversion or (1.0,))[0])
            for n, column in known
            if column and (column.role == "curve" or (column.role in _NUMBERS and column.unit))
        }

    def is_header(header: list[str]) -> bool:
        return {"time", "extract"} <= columns(header).keys()

    def is_header_but_for_units(header: list[str]) -> bool:
        roles = {column.role for column in map(understood, header) if column}
        return "extract" in roles and bool(roles & {"time", "T"})  # a bare t may be either

    table = read_table(path, is_header) or read_table(path, is_header_but_for_units)
    if table is None or not is_header(table.header):
        raise InputError(
            f"{path} has no header with a time and a mass of extract in known units. Head the "
            "columns like: time_min, extract_g."
        )
    places, curves = columns(table.header), {}  # type: ignore[var-annotated]
    values = {role: table.numbers(places[role][0]) for role in _NUMBERS if role in places}
    skipped = []
    for n, (line, cells) in enumerate(table.rows):
        row = {k: v * places[k][1] for k, column in values.items() if (v := column[n]) is not None}
        if not {"time", "extract"} <= row.keys():
            skipped.append(str(line))
            continue
        curve = curves.setdefault(cells[places["curve"][0]] if "curve" in places else "", Curve())
        if curve.time and row["time"] < curve.time[-1]:
            raise InputError(
                f"{path}, line {line}: time runs backwards. Sort the rows, and tell several "
                "curves apart in a column headed curve."
            )
        curve.time.append(row["time"])
        curve.extract.append(row["extract"])
        for role in row.keys() & {"flow", "feed"}:
            if getattr(curve, role) not in (None, row[role]):
                raise InputError(f"{path}, line {line}: the {role} changes within one curve.")
            setattr(curve, role, row[role])
    if not curves:
        raise InputError(f"{path} holds no row with a time and a mass of extract.")
    if skipped:
        text = f"{path}: rows with an empty value are left out: lines {', '.join(skipped[:20])}"
        warnings.warn(text + (" and more." if skipped[20:] else "."), RangeWarning, stacklevel=2)
    return curves
