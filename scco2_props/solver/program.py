"""A Pyomo model as a nonlinear program, scaled at its starting point."""

import io
from typing import Any

import numpy as np
import pounce
import pyomo.environ as pyo
from pyomo.repn.plugins.nl_writer import NLWriter
from scipy import sparse

from scco2_props.equations.keeper import keepers_in
from scco2_props.equilibrium.compiled import Array
from scco2_props.errors import InputError


class Program:
    """Variables are over their sizes, and each row is over its largest term.

    The methods `objective` to `hessianstructure` are those that POUNCE calls.
    """

    def __init__(self, model: Any) -> None:
        text = io.StringIO()
        self.written = NLWriter().write(model, text, scale_model=False, linear_presolve=True)
        self.variables = self.written.variables
        self.has_objective = bool(self.written.objectives)
        if any(not variable.is_continuous() for variable in self.variables):
            raise InputError(
                "The bundled solver takes no integer variables. Fix them, or pass solver=."
            )
        if self.variables:
            known = {id(v): size for k in keepers_in(model) for v, size in k.magnitudes()}
            sizes = [known.get(id(v)) or max(abs(v.value or 0), 1) for v in self.variables]
            self._scale(pounce.parse_nl_text(text.getvalue()), np.array(sizes))

    def _scale(self, raw: Any, sizes: Array) -> None:
        self._raw, self.sizes = raw, sizes
        start = np.asarray(raw.x0)
        self._entries = rows, columns = tuple(np.asarray(p, int) for p in raw.jacobian_structure())
        largest = np.zeros(raw.m)
        terms = np.abs(np.asarray(raw.jacobian(start))) * sizes[columns]
        np.maximum.at(largest, rows, np.nan_to_num(terms, posinf=0.0))
        self._weights = 1 / np.where(largest > 1e-30, largest, 1.0)
        steepest = np.nan_to_num(np.abs(raw.gradient(start)) * sizes, posinf=0.0).max()
        self._objective_weight = 1 / steepest if steepest > 1e-12 else 1.0
        self._jacobian_weights = self._weights[rows] * sizes[columns]
        first, second = (np.asarray(part, dtype=int) for part in raw.hessian_structure())
        self._hessian_weights = sizes[first] * sizes[second]
        self.jacobianstructure = raw.jacobian_structure
        self.hessianstructure = raw.hessian_structure
        self.start = start / sizes
        self.bounds = [_scaled_bounds(side, 1 / sizes) for side in (raw.x_l, raw.x_u)]
        self.row_bounds = [_scaled_bounds(side, self._weights) for side in (raw.g_l, raw.g_u)]
        self.equalities = np.flatnonzero(self.row_bounds[0] == self.row_bounds[1])

    @property
    def freedom(self) -> int:
        return len(self.variables) - self.equalities.size if self.variables else 0

    def objective(self, x: Array) -> float:
        return self._objective_weight * self._raw.objective(x * self.sizes)

    def gradient(self, x: Array) -> Array:
        return self._objective_weight * self.sizes * self._raw.gradient(x * self.sizes)

    def constraints(self, x: Array) -> Array:
        return self._weights * self._raw.constraints(x * self.sizes)

    def jacobian(self, x: Array) -> Array:
        return self._jacobian_weights * self._raw.jacobian(x * self.sizes)

    def hessian(self, x: Array, multipliers: Array, factor: float) -> Array:
        return self._hessian_weights * self._raw.hessian(
            x * self.sizes, multipliers * self._weights, factor * self._objective_weight
        )

    def residual(self, x: Array) -> Array:
        """Of the equalities."""
        return (self.constraints(x) - self.row_bounds[0])[self.equalities]

    def jacobian_matrix(self, x: Array) -> sparse.csr_array:
        shape = (self._raw.m, self._raw.n)
        return sparse.csr_array((self.jacobian(x), self._entries), shape=shape)

    def load(self, x: Array) -> None:
        """Give the model's variables the values of a scaled point."""
        if self.variables and np.isfinite(x).all():
            for variable, value in zip(self.variables, (x * self.sizes).tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
        for variable, expression in self.written.eliminated_vars:
            variable.set_value(pyo.value(expression), skip_validation=True)


def _scaled_bounds(values: Any, weights: Array) -> Array:
    values = np.asarray(values)
    return np.where(np.abs(values) >= 1e19, np.sign(values) * 1e20, values * weights)
