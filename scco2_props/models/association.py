"""Wertheim's association term, in Michelsen's form, which is stationary in the site fractions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import casadi as ca

from scco2_props.models.base import Symbols, quadratic_mean
from scco2_props.substances.component import Component


@dataclass(frozen=True)
class _Site:
    component: int
    kind: str
    count: float
    energy: float
    volume: float

    def bonds_with(self, other: "_Site") -> bool:
        return self.kind != other.kind or self.kind == "dual_sites"


class Association:
    """Hydrogen bonding. Unlike sites take the mean energy and the geometric mean volume."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._sites = [
            _Site(i, kind, count, component._value("epsilon_ab_k"), component._value("kappa_ab"))
            for i, component in enumerate(components)
            for kind in ("donor_sites", "acceptor_sites", "dual_sites")
            if (count := component._value(kind, 0.0))
        ]

    def energy(
        self, s: Symbols, sigma_cubed: Sequence[float], contact_value: Callable[[int, int], ca.SX]
    ) -> ca.SX:
        """The Helmholtz energy over RT. `sigma_cubed` is N_A sigma^3 of each component, m3/mol."""
        sites = self._sites
        if not sites:
            return ca.SX(0)

        def strength(a: int, b: int) -> ca.SX:
            one, other = sites[a], sites[b]
            if not one.bonds_with(other):
                return ca.SX(0)
            i, j = one.component, other.component
            volume = math.sqrt(one.volume * sigma_cubed[i] * other.volume * sigma_cubed[j])
            boltzmann = ca.exp((one.energy + other.energy) / 2 / s.T) - 1
            return s.rho * volume * contact_value(i, j) * boltzmann

        ln_free = s.inner_unknowns(len(sites))
        amounts = ca.vertcat(*(site.count * s.x[site.component] for site in sites))
        free = amounts * ca.exp(ln_free)
        for a in range(len(sites)):
            partners = sum(free[b] * strength(a, b) for b in range(len(sites)))
            s.require(ln_free[a] + ca.log(1 + partners))
        return ca.dot(amounts, ln_free + 1) - ca.sum1(free) - quadratic_mean(free, strength) / 2
