"""Ideal-gas heat capacities from `thermo`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

_CORRELATIONS = ("HEOS_FIT", "TRCIG", "WEBBOOK_SHOMATE", "POLING_POLY", "JOBACK")


@dataclass(frozen=True)
class HeatCapacity:
    """An ideal-gas cp(T) in J/mol/K, and the temperatures between which its source holds."""

    at: Callable[[float], float]
    source: str
    estimated: bool = False
    limits: tuple[float, float] = (0.0, float("inf"))


@cache
def databank_heat_capacity(cas: str) -> HeatCapacity | None:
    """The best correlation that `thermo` has for `cas`."""
    from thermo import HeatCapacityGas

    gas = HeatCapacityGas(CASRN=cas)
    method = next((m for m in _CORRELATIONS if m in gas.all_methods), None)
    if method is None:
        return None
    source = f"thermo, method {method}"
    if method == "JOBACK":
        # thermo starts this cubic at Joback's melting point, which says nothing about a gas.
        return HeatCapacity(lambda T: gas.calculate(T, method), source, estimated=True)
    gas.method = method
    return HeatCapacity(gas.T_dependent_property, source, limits=gas.T_limits[method])
