"""A pure solid as Pyomo expressions, with the same meanings as the numeric `SolidState`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from scco2_props.equations.fluid import FluidEquations
from scco2_props.equations.keeper import Keeper
from scco2_props.equations.recipe import Recipe
from scco2_props.equilibrium.mixture import Mixture
from scco2_props.equilibrium.solid import Solid
from scco2_props.models.ideal_gas import REFERENCE_PRESSURE
from scco2_props.substances.constants import GAS_CONSTANT


class SolidEquations:
    """`block` stays empty, unless the solid is described by its subcooled liquid."""

    def __init__(self, block: Any, solid: Solid, T: Any, P: Any) -> None:
        self.block, self._pure = block, solid.pure
        (ln_ratio,), (enthalpy,), (entropy,), (volume,) = Recipe(solid.function, False).run(
            [[T], [P]]
        )
        self._liquid = None
        if solid.route == "fusion":
            self._liquid = liquid = FluidEquations(block, solid.pure, T, P, [])
            block.x.fix(1.0)
            self.ln_phi = ln_ratio + block.ln_phi[solid.pure.names[0]]
            self.residual_enthalpy = enthalpy + liquid.residual_enthalpy
            self.residual_entropy = entropy + liquid.residual_entropy
            self.volume = volume + liquid.volume
        else:
            compression = pyo.log(P / REFERENCE_PRESSURE)
            self.ln_phi = ln_ratio - compression
            self.residual_enthalpy, self.volume = enthalpy, volume
            self.residual_entropy = entropy + GAS_CONSTANT * compression

    def load(self, T: float, P: float) -> None:
        if self._liquid:
            self._liquid.load(self._pure._fluid.state(T, P, np.ones(1), "liquid"))

    def deviation(self, T: float, P: float) -> float:
        """How far the subcooled liquid is from its root."""
        if self._liquid is None:
            return 0.0
        root = self._pure._fluid.state(T, P, np.ones(1), "liquid")
        return abs(self._liquid.packing / root.packing - 1)


def add_solid(block: Any, mixture: Mixture, name: str, *, T: Any, P: Any) -> Any:
    """A pure solid's ln(f / P), with its equations in `block.solid`. T and P carry units."""
    block.solid = pyo.Block(concrete=True)
    T, P = T / pyo.units.K, P / pyo.units.Pa
    equations = SolidEquations(block.solid, mixture._solid(mixture.index(name)), T, P)
    _SolidKeeper(equations, T, P).restart()
    return equations.ln_phi


class _SolidKeeper(Keeper):
    def __init__(self, equations: SolidEquations, T: Any, P: Any) -> None:
        super().__init__(equations.block)
        self._equations, self._state = equations, (T, P)

    def deviation(self) -> float:
        return self._equations.deviation(*map(pyo.value, self._state))

    def restart(self, keep_enthalpy: bool = False) -> None:
        self._equations.load(*map(pyo.value, self._state))
