"""Measurements from a CSV file. The headings say what kind they are."""

import os
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path

import numpy as np

from scco2_props.equilibrium.correlation import co2_density
from scco2_props.errors import InputError, Scco2Error
from scco2_props.files import quantities as q
from scco2_props.files.table import Table, is_empty, read_table
from scco2_props.fitting import measurements as kinds
from scco2_props.fitting.blocks import fill_blocks
from scco2_props.fitting.columns import understood
from scco2_props.fitting.data_set import DataSet
from scco2_props.substances.correlations import CO2_MOLAR_MASS
from scco2_props.substances.names import identify, normalized

Row = dict[str, float]
_PLAUSIBLE = {"T": (200.0, 700.0), "P": (1e3, 3e8)}
_OF_A_BED = ("time", "extract", "flow", "feed", "curve")
_KINDS = {"T": q.TEMPERATURE, "P": q.PRESSURE}
_OPTIONS = {"T": "--temperature-unit", "P": "--pressure-unit"}


def read_csv(
    path: str | os.PathLike[str],
    units: Mapping[str, str | None],
    name: str | None,
    molar_mass: float | None,
) -> DataSet:
    """`units` has those of "T" and "P" for headings without; `name` is for a file with no names."""

    def is_header(cells: list[str]) -> bool:
        roles = {column.role for cell in cells if (column := understood(cell))}
        return "P" in roles and bool(roles & {"T", "T_melting"})

    table = read_table(path, is_header)
    if table is None:
        raise InputError(
            f"{path} has no header with a temperature and a pressure in known units. Head the "
            "columns like: solute, T_K, P_MPa, y. docs/file-formats.md lists the others."
        )
    notes = fill_blocks(table)
    reader = _Reader(table, units)
    reader.found.notes += notes
    if not any(reader.texts.get("name", ())):
        reader.texts["name"] = [name or Path(path).stem] * len(table.rows)
        if not name and not any(key.startswith(("x_of", "w_of")) for key in reader.values):
            reader.found.notes.append("No substance is named, so the file's name is taken for it.")
    return reader.data(molar_mass)


class _Reader:
    def __init__(self, table: Table, units: Mapping[str, str | None]) -> None:
        self.table, self.found = table, DataSet()
        self.texts: dict[str, list[str]] = {}
        self.values: dict[str, list[float | None]] = {}
        unitless: dict[str, list[float | None]] = {}
        for n, heading in enumerate(table.header):
            if (column := understood(heading)) is None:
                continue
            key = f"{column.role} {column.of}".strip()
            if column.role in _OF_A_BED:
                continue
            if column.role in ("name", "cosolvent", "source"):
                self.texts.setdefault(key, [row[n] for _, row in table.rows])
            elif key in self.values or key in unitless:
                raise InputError(f"{table.path} has two columns like {heading!r}. Keep one.")
            elif conversion := column.conversion or _given_unit(key, units):
                self.values[key] = _converted(table.numbers(n), conversion)
            elif key in ("T", "P", "T_melting", "density"):
                unitless[key] = table.numbers(n)
        self.is_melting = "x_solid" in self.values or not {"T"} & {*self.values, *unitless}
        for columns in (self.values, unitless):
            if self.is_melting and "T_melting" in columns:
                columns["T"] = columns.pop("T_melting")
        self._infer_units(unitless)

    def _infer_units(self, unitless: dict[str, list[float | None]]) -> None:
        """Only where a single choice is plausible, or a density column settles it."""
        missing: list[str] = [key for key in ("T", "P") if key in unitless]
        choices = {"T": ("K", "C"), "P": ("Pa", "kPa", "bar", "MPa", "psi")}
        options = []
        for names in product(*(choices[key] for key in missing)):
            trial = {
                key: _converted(unitless[key], _KINDS[key].conversion(unit))  # type: ignore[arg-type]
                for key, unit in zip(missing, names, strict=True)
            }
            if all(_is_usual(key, values) for key, values in trial.items()):
                options.append((names, trial))
        if len(options) > 1 and (density := self.values.get("density") or unitless.get("density")):
            options = [o for o in options if _matches_density(self.values | o[1], density)]
        if len(options) != 1:
            unclear = [
                k for n, k in enumerate(missing) if len({names[n] for names, _ in options}) != 1
            ]
            raise InputError(
                f"{self.table.path} gives no unit for {' or '.join(unclear)}, and the values leave it "
                f"open. Put it in the header, as T_K or P_bar, or give {' and '.join(map(_OPTIONS.get, unclear))}."  # type: ignore[arg-type]
            )
        self.values |= options[0][1]
        for key, unit in zip(missing, options[0][0], strict=True):
            self.found.notes.append(
                f"{key} has no unit in the header; its values show it is {unit}."
            )

    def data(self, molar_mass: float | None) -> DataSet:
        make, skipped, spellings = self._maker(), [], {}  # type: ignore[var-annotated]
        names = self.texts["name"]
        for n, (line, _) in enumerate(self.table.rows):
            row = {key: v for key, values in self.values.items() if (v := values[n]) is not None}
            if not row:  # a note under the table
                continue
            try:
                if not names[n]:
                    raise InputError("it names no substance.")
                name = spellings.setdefault(normalized(names[n]).rstrip("."), names[n])
                if mass := molar_mass or row.get("molar_mass"):
                    self.found.molar_masses.setdefault(name, mass)
                _check(row)
                point = make(name, row, n) if {"T", "P"} <= row.keys() else None
            except InputError as error:
                raise InputError(f"{self.table.path}, line {line}: {error}") from error
            if point is None:
                skipped.append(str(line))
            else:
                self.found.points.append(point)
        if skipped:
            lines = ", ".join(skipped[:8]) + (", ..." if len(skipped) > 8 else "")
            self.found.notes.append(
                f"{len(skipped)} rows with an empty or zero value are left out: lines {lines}."
            )
        return self.found

    def _maker(self) -> Callable[[str, Row, int], kinds.Measurement | None]:
        roles = {key.split()[0] for key in self.values}
        if self.is_melting:
            return lambda name, row, n: kinds.MeltingPoint(name, row["T"], row["P"])
        if roles & {"y", "w", "mass_ratio", "concentration", "solubility"}:
            return self._solubility
        for role, kind in (
            ("uptake", kinds.Sorption),
            ("volume", kinds.PartialVolume),
            ("x_CO2", kinds.BubblePoint),
        ):
            if role in roles:
                return lambda name, row, n: (
                    kind(name, row["T"], row["P"], row[role])
                    if row.get(role) and (role != "x_CO2" or row[role] < 1)
                    else None
                )
        if "w_of" in roles:
            return _cloud_point
        if "x_of" in roles:
            return _bubble_point
        raise InputError(
            f"{self.table.path} has no column of measured values among {', '.join(self.table.header)}. "
            "Head it y, w, x_CO2, sorption or V2_cm3_per_mol; docs/file-formats.md lists them."
        )

    def _solubility(self, name: str, row: Row, n: int) -> kinds.Measurement | None:
        share, cosolvent = row.get("x_cosolvent", 0.0), self.texts.get("cosolvent", {n: ""})[n]
        if share and not cosolvent:
            raise InputError("x_cosolvent needs a column that names the cosolvent.")
        if "x_cosolvent" not in row and not is_empty(cosolvent):
            raise InputError(f"give x_cosolvent, the share of {cosolvent}; write 0 for none.")
        solvent = {"CO2": 1 - share, cosolvent: share} if share else None
        y = row.get("y")
        if y is None and (ratio := self._mass_ratio(row)):
            solvent_mass = CO2_MOLAR_MASS * (1 - share) + (
                share and share * self._molar_mass(cosolvent)
            )
            moles = ratio * solvent_mass / self._molar_mass(name)
            y = moles / (1 + moles)
        if "solubility" in row and not {"y", "w", "mass_ratio", "concentration"} & {*self.values}:
            y = row["solubility"]
            self._note("The solubility has no unit, and is taken as a mole fraction.")
            _check({"y": y})
        return kinds.Solubility(name, row["T"], row["P"], y, solvent) if y else None

    def _mass_ratio(self, row: Row) -> float | None:
        if "w" in row:
            return row["w"] / (1 - row["w"])
        if "mass_ratio" in row or "concentration" not in row:
            return row.get("mass_ratio")
        if row.get("x_cosolvent"):
            raise InputError("with a cosolvent, give the solubility as a fraction, not by volume.")
        self._note("The solubility is taken as mass in a volume of CO2 at its T and P.")
        return row["concentration"] / co2_density(row["T"], row["P"])

    def _note(self, note: str) -> None:
        self.found.notes += [note] * (note not in self.found.notes)

    def _molar_mass(self, name: str) -> float:
        known = self.found.molar_masses.get(name) or getattr(identify(name), "mw", None)
        if not known:
            raise InputError(f"a mass fraction needs the molar mass of {name}. Give --molar-mass.")
        return known


def _cloud_point(name: str, row: Row, n: int) -> kinds.Measurement:
    w = {key[5:]: value for key, value in row.items() if key.startswith("w_of ")}
    polymer = next((key for key in w if key.lower() == name.lower() or not identify(key)), name)
    return kinds.CloudPoint(
        polymer,
        row["T"],
        row["P"],
        {"CO2": 1 - sum(v for k, v in w.items() if k.upper() != "CO2")}
        | {k: v for k, v in w.items() if k.upper() != "CO2"},
    )


def _bubble_point(name: str, row: Row, n: int) -> kinds.Measurement | None:
    given = [(key[5:], x) for key, x in row.items() if key.startswith("x_of ")]
    if len(given) > 1:
        raise InputError("bubble points are read for binaries only.")
    return (
        kinds.BubblePoint(given[0][0], row["T"], row["P"], 1 - given[0][1])
        if given and 0 < given[0][1] < 1
        else None
    )


def _check(row: Row) -> None:
    for key, value in row.items():
        low, high = _PLAUSIBLE.get(key, (0.0, 1.0))
        if (
            key in _PLAUSIBLE
            or key.split()[0] in ("y", "w", "w_of", "x_of", "x_CO2", "x_cosolvent")
        ) and not (low <= value <= high and (key not in ("y", "w") or value < 1)):
            unit = _KINDS[key].si if key in _KINDS else ""
            raise InputError(
                f"{key} = {value:g} {unit} is outside {low:g} to {high:g}. Check the header's unit."
            )


def _given_unit(key: str, units: Mapping[str, str | None]) -> tuple[float, float] | None:
    key = key.removesuffix("_melting")
    if not (unit := units.get(key)):
        return None
    if conversion := _KINDS[key].conversion(unit):
        return conversion
    raise InputError(
        f"{unit!r} is not a unit of {_KINDS[key].name}: {', '.join(_KINDS[key].units)}."
    )


def _converted(values: list[float | None], conversion: tuple[float, float]) -> list[float | None]:
    return [None if value is None else value * conversion[0] + conversion[1] for value in values]


def _is_usual(key: str, values: list[float | None]) -> bool:
    known = [value for value in values if value is not None] or [0.0]
    low, high = {"T": (240.0, 520.0), "P": (5e5, 1.5e8)}[key]
    return low <= max(known) <= high and (key == "P" or min(known) >= low)


def _matches_density(values: Mapping[str, list[float | None]], density: list[float | None]) -> bool:
    rows = [row for row in zip(values["T"], values["P"], density, strict=True) if all(row)]
    try:
        ratios = [rho / co2_density(T, P) for T, P, rho in rows[:: len(rows) // 30 + 1]]  # type: ignore[operator]
    except Scco2Error:
        return False
    return (
        any(np.median(np.abs(np.array(ratios) * unit - 1)) < 0.02 for unit in (1, 1e3))
        if ratios
        else False
    )
