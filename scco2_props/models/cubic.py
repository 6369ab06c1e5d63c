"""The Peng-Robinson equation, composed of an alpha function and a mixing rule."""

import math
from collections.abc import Sequence
from typing import ClassVar

import casadi as ca

from scco2_props.models.base import FluidModel, Symbols, quadratic_mean
from scco2_props.substances.component import Component
from scco2_props.substances.constants import GAS_CONSTANT

_ROOT2 = math.sqrt(2)
# The critical conditions solved exactly; the papers round these to 0.45724 and 0.07780.
_CRITICAL_PACKING = 1 / (1 + math.cbrt(4 - 2 * _ROOT2) + math.cbrt(4 + 2 * _ROOT2))
_OMEGA_A = (8 + 40 * _CRITICAL_PACKING) / (49 - 37 * _CRITICAL_PACKING)
_OMEGA_B = _CRITICAL_PACKING / (3 + _CRITICAL_PACKING)


class PengRobinson(FluidModel):
    """Peng-Robinson with the van der Waals mixing rule, kij(T) on a and lij(T) on b.

    Needs `Tc`, `Pc` and `omega`. Subclasses replace `kappa` or `mixed`.
    """

    name = "pr"
    pair_parameters: ClassVar[tuple[str, ...]] = ("kij", "lij")
    liquid_packing = 0.9
    max_packing = 0.9999

    def __init__(self, components: Sequence[Component]) -> None:
        super().__init__(components)
        self.Tc = [c._value("Tc") for c in components]
        self.omega = [c._value("omega") for c in components]
        volumes = [GAS_CONSTANT * c._value("Tc") / c._value("Pc") for c in components]
        self.b = [_OMEGA_B * volume for volume in volumes]
        self._critical_attraction = [_OMEGA_A * volume for volume in volumes]

    def kappa(self, i: int, reduced_T: ca.SX) -> ca.SX:
        omega = self.omega[i]
        return 0.37464 + 1.54226 * omega - 0.26992 * omega**2

    def root_attractions(self, T: ca.SX) -> list[ca.SX]:
        """The square root of a_i / RT for each component."""
        roots = []
        for i, Tc in enumerate(self.Tc):
            root_alpha = 1 + self.kappa(i, T / Tc) * (1 - ca.sqrt(T / Tc))
            roots.append(math.sqrt(self._critical_attraction[i] * Tc) * root_alpha / ca.sqrt(T))
        return roots

    def mixed(self, s: Symbols) -> tuple[ca.SX, ca.SX]:
        """The mixture's a / (b R T) and b."""
        root = self.root_attractions(s.T)
        a = quadratic_mean(s.x, lambda i, j: root[i] * root[j] * (1 - s.pair("kij", i, j)))
        b = quadratic_mean(
            s.x, lambda i, j: (self.b[i] + self.b[j]) / 2 * (1 - s.pair("lij", i, j))
        )
        return a / b, b

    def helmholtz(self, s: Symbols) -> tuple[ca.SX, ca.SX]:
        attraction, b = self.mixed(s)
        packing = b * s.rho
        spread = ca.log((1 + (1 + _ROOT2) * packing) / (1 + (1 - _ROOT2) * packing))
        return -ca.log(1 - packing) - attraction * spread / (2 * _ROOT2), b


class StryjekVera(PengRobinson):
    """PRSV: Peng-Robinson with Stryjek and Vera's kappa(T). `kappa1` defaults to zero.

    As in Hsieh, Windmann and Vrabec, kappa1 also acts above a reduced temperature of 0.7.
    """

    name = "prsv"

    def __init__(self, components: Sequence[Component]) -> None:
        super().__init__(components)
        self.kappa1 = [c._value("kappa1", 0.0) for c in components]

    def kappa(self, i: int, reduced_T: ca.SX) -> ca.SX:
        omega = self.omega[i]
        kappa0 = 0.378893 + 1.4897153 * omega - 0.17131848 * omega**2 + 0.0196554 * omega**3
        return kappa0 + self.kappa1[i] * (1 + ca.sqrt(reduced_T)) * (0.7 - reduced_T)
