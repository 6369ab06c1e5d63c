"""NRTL, and Peng-Robinson with it through the Wong-Sandler rule (Damnjanovic 2005, Eqs. 4.1-4.10)."""

from collections.abc import Sequence
from typing import ClassVar

import casadi as ca

from scco2_props.models.activity import ActivityModel, WongSandler
from scco2_props.models.base import Symbols
from scco2_props.models.cubic import MathiasCopeman


class Nrtl(ActivityModel):
    """`tij` and `tji` are tau of a pair and of its reverse; `alpha` is the non-randomness."""

    def excess_gibbs(self, s: Symbols) -> ca.SX:
        total = ca.SX(0)
        for i in range(self.size):
            tau = ca.vertcat(*(s.pair("tij" if j < i else "tji", i, j) for j in range(self.size)))
            alpha = ca.vertcat(*(s.pair("alpha", i, j) for j in range(self.size)))
            local = s.x * ca.exp(-alpha * tau)
            total += s.x[i] * ca.dot(local, tau) / ca.sum1(local)
        return total


class WongSandlerNrtl(WongSandler, MathiasCopeman):
    """kij(T) acts on the cross virial coefficient."""

    name = "pr-ws-nrtl"
    activity = Nrtl
    pair_parameters = ("kij", "tij", "tji", "alpha")
    pair_defaults: ClassVar = {"alpha": 0.3}

    def cross_virial(self, s: Symbols, root: Sequence[ca.SX], i: int, j: int) -> ca.SX:
        return (self.b[i] - root[i] ** 2 + self.b[j] - root[j] ** 2) / 2 * (1 - s.pair("kij", i, j))
