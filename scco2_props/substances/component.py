"""A component: who it is, and its constants, each with a source."""

import copy
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.polynomial import Polynomial

from scco2_props.errors import EstimateWarning, InputError
from scco2_props.substances.constants import MEANINGS, Constant, checked_constant, finite_number
from scco2_props.substances.correlations import CorrelationRecord
from scco2_props.substances.databank import databank_constants
from scco2_props.substances.heat_capacity import (
    LEAST_HEAT_CAPACITY,
    HeatCapacity,
    databank_heat_capacity,
    tabulated,
)
from scco2_props.substances.names import Identity, identify, normalized, unknown_name
from scco2_props.substances.parameter_files import (
    ComponentRecord,
    ParameterFile,
    shipped_parameter_files,
)
from scco2_props.substances.sigma_profiles import (
    SigmaProfile,
    read_sigma_profile,
    shipped_sigma_profile,
)

_USER = "given by the user"
_TYPICAL_HEAT_CAPACITY = 1200.0  # J/kg/K; a dilute solute has little part in an energy balance
_DATABANK_KEYS = {"Tc", "Pc", "omega", "Tb", "Tm", "Hfus"}
# Values that only make sense together: one source supplies the whole group.
_SUBLIMATION_KEYS = {"Psub_A", "Psub_B", "Psub_C", "Psub_Tmin", "Psub_Tmax"}


class Component:
    """A substance, by name or CAS number, with any constants of your own (SI units).

    A constant comes from the first of these that has it: the keywords given here, your parameter
    files, the shipped parameter files, and `chemicals`.

    Args:
        name: What the component is called in results, and what is looked up.
        cas: The CAS number to look up instead of the name.
        lookup: With False nothing is looked up, even if a chemical goes by this name.
        cp_ig: Ideal-gas heat capacity in J/mol/K: a number, or the coefficients of 1, T, T^2, ...
        sigma_profile: A `SigmaProfile`, or the path of a `.sigma` or `.cosmo` file.
        unifac_groups: How many of each UNIFAC subgroup, by name or number.
        correlation: A `Correlation` of its solubility, for the model "correlation".
        **constants: `mw`, `Tc`, `Pc`, `omega`, `Tm`, `Hfus` and others; see docs/components.md.

    Examples:
        >>> Component("phenanthrene").constant("Tc").value
        873.1
    """

    def __init__(
        self,
        name: str,
        *,
        cas: str | None = None,
        lookup: bool = True,
        cp_ig: float | Sequence[float] | None = None,
        sigma_profile: SigmaProfile | str | os.PathLike[str] | None = None,
        unifac_groups: Mapping[Any, float] | None = None,
        correlation: CorrelationRecord | None = None,
        **constants: float,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A component needs a name or a CAS number as text, not {name!r}.")
        self.name = self._family = name  # a pseudo-component's family is its polymer
        self._unifac_groups, self._correlation = dict(unifac_groups or {}), correlation
        self._given = {
            key: Constant(checked_constant(key, value, name), _USER)
            for key, value in constants.items()
        }
        self._identity = identify(cas or name) if lookup else None
        if lookup and self._identity is None and not constants and not correlation:
            raise unknown_name(cas or name)
        self.cas = self._identity.cas if self._identity else cas
        self._cp_ig = None if cp_ig is None else _polynomial_heat_capacity(cp_ig, name)
        if isinstance(sigma_profile, str | os.PathLike):
            sigma_profile = read_sigma_profile(sigma_profile)
        self._sigma_profile = sigma_profile
        self._recorded = self._from_files(None, ())
        self._check_order()

    def __repr__(self) -> str:
        given = "".join(f", {key}={c.value:g}" for key, c in self._given.items())
        return f"Component({self.name!r}{given})"

    def constant(self, key: str) -> Constant | None:
        """The value of `key` with its source, or None where nothing is known."""
        if key in self._recorded:
            return self._recorded[key]
        if self._identity is None:
            return None
        if key == "mw":
            return Constant(self._identity.mw, "chemicals, from the formula")
        return databank_constants(self._identity.cas).get(key) if key in _DATABANK_KEYS else None

    @property
    def constants(self) -> dict[str, Constant]:
        """Every known constant, by key."""
        return {key: found for key in MEANINGS if (found := self.constant(key))}

    def _value(self, key: str, default: float | None = None) -> float:
        """A constant that a calculation is about to use: an estimate is flagged, a gap named."""
        found = self.constant(key)
        if found is None:
            if default is not None:
                return default
            meaning = MEANINGS[key]
            unit = f" in {meaning.unit}" if meaning.unit else ""
            raise InputError(
                f"{self.name} has no {key} ({meaning.description}). Give it{unit} with "
                f"Component({self.name!r}, {key}=...) or in a parameter file."
            )
        if found.estimated:
            self._flag(f"{key} = {found.value:.6g} {MEANINGS[key].unit}".strip(), found.source)
        return found.value

    def _known_heat_capacity(self) -> HeatCapacity | None:
        if self._cp_ig is None and self._identity is not None:
            return databank_heat_capacity(self._identity.cas)
        return self._cp_ig

    def _heat_capacity(self) -> HeatCapacity:
        found = self._known_heat_capacity()
        if found is None:
            raise InputError(
                f"{self.name} has no ideal-gas heat capacity, which enthalpy and entropy need. "
                f"Give it in J/mol/K with Component({self.name!r}, cp_ig=...)."
            )
        if found.estimated:
            self._flag("the ideal-gas heat capacity", found.source)
        return found

    def _profile(self) -> SigmaProfile:
        found = self._sigma_profile or (shipped_sigma_profile(self.cas) if self.cas else None)
        if found is None:
            smiles = self._identity.smiles if self._identity else "SMILES"
            raise InputError(
                f'{self.name} has no sigma profile. Make one with `scco2 sigma "{smiles}" --out '
                f"FILE` and pass it with Component({self.name!r}, sigma_profile=FILE)."
            )
        return found

    def _flag(self, what: str, source: str) -> None:
        warnings.warn(f"{self._family}: {what} is an estimate ({source}).", EstimateWarning, 3)

    def _answers_to(self, name: str) -> bool:
        """Whether `name` is this component's name, a synonym or its CAS number."""
        if normalized(name) in (normalized(self.name), normalized(self._family), self.cas):
            return True
        if re.fullmatch(r"\d+-\d\d-\d", name):  # another CAS number, which needs no look-up
            return False
        other = self._identify(name) if self._identity else None
        return other is not None and other.cas == self.cas

    def _identify(self, name: str) -> Identity | None:
        return identify(name)

    def _members(self) -> list[tuple["Component", float]]:
        """What stands for this component in a mixture, each with its share of the mass."""
        return [(self, 1.0)]

    def _for_model(self, model: str, files: Sequence[ParameterFile]) -> "Component":
        """This component with the constants that go with `model`, and with the user's files."""
        resolved = copy.copy(self)
        resolved._recorded = self._from_files(model, files)
        resolved._check_order()
        own = [r.cp_ig for file in files for r in file.components if r.cp_ig and self._matches(r)]
        if own and self._cp_ig is None:
            resolved._cp_ig = _polynomial_heat_capacity(own[0], self.name)
        for record in (r for file in files for r in file.components if self._matches(r)):
            resolved._correlation = resolved._correlation or record.correlation
        if model == "correlation" and (known := resolved._correlation):
            if known.molar_mass and "mw" not in resolved._recorded:
                resolved._recorded["mw"] = Constant(known.molar_mass, "given with the correlation")
            if not resolved._known_heat_capacity():
                cp = _TYPICAL_HEAT_CAPACITY * resolved._value("mw")
                resolved._cp_ig = HeatCapacity(
                    tabulated(lambda T: cp), "assumed to be 1.2 kJ/kg/K", True
                )
        return resolved

    def _matches(self, record: ComponentRecord) -> bool:
        return record.cas == self.cas if record.cas and self.cas else self._answers_to(record.name)

    def _with_constants(self, values: dict[str, float]) -> "Component":
        changed = copy.copy(self)
        changed._recorded = self._recorded | {k: Constant(v, "fitted") for k, v in values.items()}
        return changed

    def _from_files(self, model: str | None, files: Sequence[ParameterFile]) -> dict[str, Constant]:
        layers = [self._given]
        for group in (files, shipped_parameter_files() if self._identity else ()):
            records = [
                record
                for file in group
                for record in file.components
                if (not record.models or model in record.models) and self._matches(record)
            ]
            for record in records:
                record.refuse_if_lacking(self.name)
            layers += [r.constants for r in sorted(records, key=lambda r: not r.models)]
        return _merged(layers)

    def _check_order(self) -> None:
        if not {"Tm", "Tc"} & self._recorded.keys():
            return
        Tm, Tc = self.constant("Tm"), self.constant("Tc")
        if Tm and Tc and Tm.value >= Tc.value:
            raise InputError(
                f"{self.name}: Tm = {Tm.value:g} K ({Tm.source}) is not below Tc = {Tc.value:g} K "
                f"({Tc.source}). Both are in kelvin."
            )


def named(name: str, files: Sequence[ParameterFile], **keywords: Any) -> Component:
    """A component by name, which may be known to the user's parameter files alone."""
    if isinstance(name, str):
        listed = any(normalized(r.name) == normalized(name) for f in files for r in f.components)
        keywords["lookup"] = not listed or identify(name) is not None
    return Component(name, **keywords)


def _merged(layers: Iterable[dict[str, Constant]]) -> dict[str, Constant]:
    merged: dict[str, Constant] = {}
    for layer in layers:
        taken = _SUBLIMATION_KEYS if _SUBLIMATION_KEYS & merged.keys() else set()
        merged = {key: c for key, c in layer.items() if key not in taken} | merged
    return merged


def _polynomial_heat_capacity(cp_ig: float | Sequence[float], owner: str) -> HeatCapacity:
    terms = list(cp_ig) if isinstance(cp_ig, Iterable) else [cp_ig]
    polynomial = Polynomial([finite_number(c, f"{owner}: cp_ig") for c in terms] or [0.0])
    given = HeatCapacity(tabulated(polynomial), _USER)
    if given.at_room_temperature < LEAST_HEAT_CAPACITY:
        raise InputError(
            f"{owner}: cp_ig gives {given.at_room_temperature:g} at 298 K, less than any gas has. "
            "Give it in J/mol/K."
        )
    return given
