"""One fluid phase as Pyomo variables and constraints. Everything here is a pure number in SI."""

import math
from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np
import pyomo.environ as pyo

from scco2_props.equations.recipe import Recipe
from scco2_props.equilibrium.fluid import FluidState
from scco2_props.equilibrium.mixture import Mixture
from scco2_props.substances.constants import GAS_CONSTANT


class FluidEquations:
    """Fills `block` with as many constraints as variables, apart from `block.x`.

    The caller must tie `block.x` to its own variables. All variables are of order one.
    """

    def __init__(
        self, block: Any, mixture: Mixture, T: Any, P: Any, parameters: Sequence[Any]
    ) -> None:
        self.block, self.T, self.P = block, T, P
        recipe, scales = _prepared(mixture)
        names, b = list(mixture.names), block
        b.x = pyo.Var(names, initialize=1 / len(names), doc="Mole fractions")
        b.ln_packing = pyo.Var(bounds=(None, math.log(mixture._equations.max_packing)))
        b.ln_Z = pyo.Var(doc="ln of the compressibility factor")
        b.ln_phi = pyo.Var(names, doc="ln of the fugacity coefficients")
        b.residual_enthalpy = pyo.Var(doc="Over RT")
        b.residual_entropy = pyo.Var(doc="Over R")
        b.inner = pyo.Var(range(mixture._graph.inner_count), doc="The model's inner unknowns")
        b.shared = pyo.Var(range(len(scales)), doc="Terms that many equations use")
        b.shared_eqn = pyo.Constraint(range(len(scales)))

        def stand_in(node: Any) -> Any:
            n = len(b.shared_eqn)
            b.shared_eqn[n] = b.shared[n] == node / scales[n]
            return scales[n] * b.shared[n]

        symbols = [[T], [b.ln_packing], list(b.x.values()), list(b.inner.values()), parameters]
        (Z, ln_ideal_pressure, helmholtz, energy), potentials, inner = recipe.run(symbols, stand_in)
        b.density_eqn = pyo.Constraint(expr=b.ln_Z == pyo.log(P) - ln_ideal_pressure)
        b.pressure_eqn = pyo.Constraint(expr=pyo.exp(b.ln_Z) == Z)
        b.ln_phi_eqn = pyo.Constraint(
            names, rule=lambda _, j: b.ln_phi[j] == potentials[names.index(j)] - b.ln_Z
        )
        b.enthalpy_eqn = pyo.Constraint(expr=b.residual_enthalpy == energy + pyo.exp(b.ln_Z) - 1)
        b.entropy_eqn = pyo.Constraint(
            expr=b.residual_entropy
            == b.residual_enthalpy + 1 - pyo.exp(b.ln_Z) - helmholtz + b.ln_Z
        )
        b.inner_eqn = pyo.Constraint(range(len(inner)), rule=lambda _, n: inner[n] == 0)

    @property
    def volume(self) -> Any:
        return pyo.exp(self.block.ln_Z) * GAS_CONSTANT * self.T / self.P

    @property
    def residual_enthalpy(self) -> Any:
        return GAS_CONSTANT * self.T * self.block.residual_enthalpy

    @property
    def residual_entropy(self) -> Any:
        return GAS_CONSTANT * self.block.residual_entropy

    @property
    def packing(self) -> float:
        """The current packing fraction."""
        return math.exp(self.block.ln_packing.value)

    def load(self, mixture: Mixture, state: FluidState) -> None:
        """Give every variable its value in a numeric state."""
        b, RT = self.block, GAS_CONSTANT * state.T
        recipe, scales = _prepared(mixture)
        shared = np.array(recipe.shared_values(_numbers(mixture, state))) / scales
        for variable, values in (
            (b.x, state.x),
            (b.ln_packing, [math.log(state.packing)]),
            (b.ln_Z, [math.log(state.P / (state.density * RT))]),
            (b.ln_phi, state.ln_phi),
            (b.residual_enthalpy, [state.residual_enthalpy / RT]),
            (b.residual_entropy, [state.residual_entropy / GAS_CONSTANT]),
            (b.inner, state.inner),
            (b.shared, shared),
        ):
            for entry, value in zip(variable.values(), values, strict=True):
                if not entry.fixed:
                    entry.set_value(float(value), skip_validation=True)


def _numbers(mixture: Mixture, state: FluidState) -> list[list[float]]:
    vectors = (state.x, state.inner, mixture._parameters)
    return [[state.T], [math.log(state.packing)], *(vector.tolist() for vector in vectors)]


def _prepared(mixture: Mixture) -> tuple[Recipe, list[float]]:
    """The model's recipe, and the typical size of each shared term."""
    recipes = mixture._shared.recipes
    if "fluid" not in recipes:
        graph = mixture._graph
        T, packing, *rest = graph.inputs
        ln_packing = ca.SX.sym("ln_packing")
        ln_ideal_pressure = ln_packing + ca.log(GAS_CONSTANT * T / graph.core_volume)
        scalars = ca.vertcat(
            graph.compressibility, ln_ideal_pressure, graph.helmholtz, graph.energy
        )
        outputs = ca.substitute(
            [scalars, graph.potentials, graph.inner_residual], [packing], [ca.exp(ln_packing)]
        )
        recipe = Recipe(ca.Function("fluid", [T, ln_packing, *rest], ca.cse(outputs)))
        size = len(mixture.names)
        samples = [
            _numbers(mixture, mixture._fluid.state(warm, 3e7, x, "liquid"))
            for warm, x in (
                (300.0, np.full(size, 1 / size)),
                (380.0, 0.9 * np.eye(size)[0] + 0.1 / size),
            )
        ]
        largest = np.abs([recipe.shared_values(sample) for sample in samples]).max(axis=0)
        recipes["fluid"] = recipe, np.where(largest > 0, largest, 1.0).tolist()
    return recipes["fluid"]
