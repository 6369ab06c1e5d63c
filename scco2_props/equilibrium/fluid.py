"""One homogeneous fluid in numbers: its density, fugacities and their derivatives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from scco2_props.equilibrium.compiled import Array, Compiled
from scco2_props.errors import ConvergenceError, NoSolutionError
from scco2_props.models.graph import Graph
from scco2_props.substances.constants import GAS_CONSTANT

#: Where the search for a density starts: "liquid", "vapor", "stable", or a packing fraction.
Root = str | float

_MAX_DENSITY_STEPS = 200
_MAX_INNER_STEPS = 200
_REMEMBERED = 256


@dataclass(slots=True)
class FluidState:
    """A mechanically stable root. Enthalpy and entropy are residual, at given T and P.

    `ln_phi_n[i, j]` is n d(ln phi_i)/d(n_j); `ln_phi_T` and `ln_phi_P` are derivatives with
    respect to ln T and ln P.
    """

    T: float
    P: float
    x: Array
    packing: float
    density: float
    ln_phi: Array
    ln_phi_n: Array
    ln_phi_T: Array
    ln_phi_P: Array
    residual_enthalpy: float
    residual_entropy: float
    inner: Array


class Fluid:
    """Evaluates a model's graph. It reuses its buffers, so each thread needs its own."""

    def __init__(self, graph: Graph) -> None:
        self.model, self._graph = graph.model, graph
        T, packing, x, inner, parameters = graph.inputs
        self._T, self._packing = np.zeros(1), np.zeros(1)
        self._x, self._inner = np.zeros(x.numel()), np.zeros(inner.numel())
        self.parameters = np.zeros(parameters.numel())
        arrays = [self._T, self._packing, self._x, self._inner, self.parameters]
        self._inputs = inputs = list(zip(graph.inputs, arrays, strict=True))

        self._recent_states = np.zeros((_REMEMBERED, 1 + x.numel() + parameters.numel()))
        self._recent_inner, self._oldest = np.zeros((_REMEMBERED, inner.numel())), 0

        density = packing / graph.core_volume
        pressure = graph.compressibility * density * GAS_CONSTANT * T
        ln_f_over_x = graph.potentials + ca.log(density * GAS_CONSTANT * T)
        self._inner_equations = Compiled(
            inputs, [graph.inner_residual, ca.jacobian(graph.inner_residual, inner)]
        )
        self._inner_moves = graph.inner_follows_density
        moving = ca.vertcat(packing, inner) if self._inner_moves else packing
        along = ca.vertcat(pressure, graph.inner_residual) if self._inner_moves else pressure
        # What does not depend on density is computed once for each T and x, not at every step.
        isotherm, symbols, constants = ca.extract_parametric(
            [pressure, ca.jacobian(along, moving)],
            ca.vertcat(T, x, parameters, ca.SX(0, 1) if self._inner_moves else inner),
        )
        self._constants = Compiled(inputs, [ca.vertcat(*constants), graph.core_volume])
        self._isotherm = Compiled(
            [*inputs, (ca.vertcat(*symbols), self._constants.outputs[0])], isotherm
        )
        self._derivatives = Compiled(
            inputs,
            [
                ln_f_over_x,
                ca.vertcat(density, graph.helmholtz, graph.energy),
                self._jacobian(ca.vertcat(ln_f_over_x, pressure)),
            ],
        )

    def state(self, T: float, P: float, x: Array, root: Root = "stable") -> FluidState:
        """The fluid on the given root, or on the only root if that one does not exist."""
        self.set_isotherm(T, x)
        if root != "stable":
            return self._state_at(P, self._packing_at(P, root))
        loose, dense = self._packing_at(P, "vapor"), self._packing_at(P, "liquid")
        if abs(dense - loose) < 1e-9 * dense:
            return self._state_at(P, dense)
        return min(
            (self._state_at(P, loose), self._state_at(P, dense)), key=lambda s: s.x @ s.ln_phi
        )

    def set_isotherm(self, T: float, x: Array) -> None:
        """Choose the temperature and composition for `pressure`."""
        self._T[0], self._x[:] = T, x
        if self._inner.size and not self._inner_moves:
            self._recall_inner()
        self._constants.run()

    def pressure(self, packing: float) -> tuple[float, float]:
        """The pressure and its slope at a packing fraction."""
        self._packing[0] = packing
        if self._inner_moves:
            self._solve_inner()
        self._isotherm.run()
        pressure, slopes = self._isotherm.outputs
        if not self._inner_moves:
            return pressure.item(), slopes.item()
        drift = np.linalg.solve(slopes[1:, 1:], slopes[1:, 0])
        return pressure.item(), float(slopes[0, 0] - slopes[0, 1:] @ drift)

    def _packing_at(self, P: float, root: Root) -> float:
        for start in (root, "liquid", "vapor"):
            packing = self._nearest_root(P, start)
            if not self.model.is_false_root(self._T.item(), packing):
                break
        return packing

    def _nearest_root(self, P: float, root: Root) -> float:
        """Newton's method inside a bracket over which pressure rises, so the root is stable."""
        model = self.model
        if root == "vapor":
            ideal = P * self._constants.outputs[1].item() / (GAS_CONSTANT * self._T.item())
            packing = min(ideal, model.liquid_packing / 4)
        else:
            packing = model.liquid_packing if root == "liquid" else float(root)
        low, high = 0.0, model.max_packing
        for _ in range(_MAX_DENSITY_STEPS):
            pressure, slope = self.pressure(packing)
            if pressure < P:
                low = packing
            else:
                high = packing
            step = (P - pressure) / slope if slope > 0 else math.inf
            if abs(step) < 1e-11 * packing:
                return packing + step
            if high - low < 1e-14 * high:
                break
            # Bounded upwards: past the liquid, SAFT's polynomials have roots of no meaning.
            if not low < packing + step < min(high, packing + 0.1):
                step = min((low + high) / 2 - packing, 0.1)
            packing += step
        if slope > 0 and abs(pressure - P) < 1e-8 * P:  # flat, as at a critical point
            return packing
        raise NoSolutionError(
            f"The {model.name} model has no fluid density at {self._T.item():g} K and {P:g} Pa. "
            "Check the state and the components' constants."
        )

    def inner_at(self, T: float, packing: float, x: Sequence[float]) -> Array:
        self.set_isotherm(T, np.asarray(x))
        self.pressure(packing)
        return self._inner.copy()

    def slopes(self, packing: float) -> Array:
        """The derivatives of ln(f / x) and, last, P; by x, T and, last, the packing fraction."""
        return self._total_slopes(self._derivatives, packing)

    def terms(self, packing: float) -> tuple[Array, Array]:
        """The values of `Graph.terms`, and their derivatives in the order of `slopes`."""
        slopes = self._total_slopes(self._terms, packing)
        return self._terms.outputs[0].copy(), slopes.copy()

    @cached_property
    def _terms(self) -> Compiled:
        terms = self._graph.terms()
        return Compiled(self._inputs, [terms, self._jacobian(terms)])

    def _jacobian(self, values: ca.SX) -> ca.SX:
        T, packing, x, inner, _ = self._graph.inputs
        rows = ca.vertcat(values, self._graph.inner_residual)
        return ca.jacobian(rows, ca.vertcat(x, T, packing, inner))

    def _total_slopes(self, function: Compiled, packing: float) -> Array:
        """Run a function whose last output is a `_jacobian`, and let the inner unknowns follow."""
        self._packing[0] = packing
        if self._inner_moves:
            self._solve_inner()
        function.run()
        slopes, n = function.outputs[-1], self._inner.size
        if not n:
            return slopes
        drift = np.linalg.solve(slopes[-n:, -n:], slopes[-n:, :-n])
        return slopes[:-n, :-n] - slopes[:-n, -n:] @ drift

    def _state_at(self, P: float, packing: float) -> FluidState:
        slopes = self.slopes(packing)
        ln_f_over_x, scalars, _ = self._derivatives.outputs
        x, T, size = self._x.copy(), self._T.item(), self._x.size
        by_pressure = slopes[:size, -1] / max(slopes[size, -1], 1e-300)
        isobaric = slopes[:size, :-1] - by_pressure[:, None] * slopes[size, :-1]
        by_fraction = isobaric[:, :size]
        density, helmholtz, energy = scalars.tolist()
        Z = P / (density * GAS_CONSTANT * T)
        if not (Z > 0 and math.isfinite(helmholtz + energy + ln_f_over_x.sum())):
            raise NoSolutionError(
                f"The {self.model.name} model is undefined at {T:g} K, {P:g} Pa and x = {x}."
            )
        return FluidState(
            T,
            P,
            x,
            packing,
            density,
            ln_phi=ln_f_over_x - math.log(P),
            ln_phi_n=by_fraction - (by_fraction @ x)[:, None],
            ln_phi_T=T * isobaric[:, size],
            ln_phi_P=P * by_pressure - 1,
            residual_enthalpy=GAS_CONSTANT * T * (energy + Z - 1),
            residual_entropy=GAS_CONSTANT * (energy - helmholtz + math.log(Z)),
            inner=self._inner.copy(),
        )

    def _recall_inner(self) -> None:
        """Solve from the nearest of the recent solutions, since phases are evaluated in turn."""
        here = np.concatenate([self._T / 100, self._x, self.parameters])
        gaps = np.abs(self._recent_states - here).sum(axis=1)
        nearest = int(gaps.argmin())
        self._inner[:] = self._recent_inner[nearest]
        if gaps[nearest] > 0:
            self._solve_inner()
            self._oldest = row = (self._oldest + 1) % _REMEMBERED
            self._recent_states[row], self._recent_inner[row] = here, self._inner

    def _solve_inner(self) -> None:
        """Newton's method from the last solution; far from it, damped substitution."""
        unknowns, equations = self._inner, self._inner_equations
        residual, jacobian = equations.outputs
        for _ in range(_MAX_INNER_STEPS):
            equations.run()
            error = np.abs(residual).max()
            if error < 1e-13:
                return
            if not math.isfinite(error):
                break
            if error > 1:
                unknowns -= residual / 2
                continue
            step = np.linalg.solve(jacobian.reshape(residual.size, -1), residual)
            longest = np.abs(step).max()
            unknowns -= step / max(1.0, longest)
            if longest < 1e-7:
                return
        unknowns[:] = 0.0
        raise ConvergenceError(
            f"The {self.model.name} model's inner equations did not converge at "
            f"{self._T.item():g} K and x = {self._x}."
        )
