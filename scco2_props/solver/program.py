"""One run of the bundled solver, POUNCE, on a model that is scaled at its starting point."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import pounce
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition
from pyomo.repn.plugins.nl_writer import NLWriter

from scco2_props.equations.keeper import keepers_in
from scco2_props.equilibrium.compiled import Array
from scco2_props.errors import InputError

# The start is nearly always a good one, so the solver must not push it away from its bounds.
WARM_START = {"bound_push": 1e-8, "bound_frac": 1e-8}
_OPTIONS = {
    **WARM_START,
    "tol": 1e-9,
    "constr_viol_tol": 1e-10,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-8,
    "mu_init": 1e-3,
    "bound_relax_factor": 1e-10,
    "nlp_scaling_method": "none",
    "max_iter": 300,
    "max_wall_time": 300.0,
}
_SOLVED, _ACCEPTABLE, _INFEASIBLE, _FEASIBLE_POINT = 0, 1, 2, 6


def results_of(condition: TerminationCondition, message: str) -> SolverResults:
    results = SolverResults()
    optimal = condition == TerminationCondition.optimal
    results.solver.status = SolverStatus.ok if optimal else SolverStatus.warning
    results.solver.termination_condition = condition
    results.solver.message = message
    return results


def run_pounce(model: Any, options: Mapping[str, Any], tee: bool) -> SolverResults:
    """Solve, and leave the last iterate in the model whatever the outcome."""
    text = io.StringIO()
    try:
        written = NLWriter().write(model, text, scale_model=False, linear_presolve=True)
    except InfeasibleConstraintException as error:
        return results_of(TerminationCondition.infeasible, str(error))
    if any(not variable.is_continuous() for variable in written.variables):
        raise InputError(
            "The bundled solver takes no integer variables. Fix them, or pass solver=."
        )
    status, message = _SOLVED, "Solve_Succeeded"
    if written.variables:
        sizes = {id(v): size for keeper in keepers_in(model) for v, size in keeper.magnitudes()}
        scaled = _Scaled(
            pounce.parse_nl_text(text.getvalue()),
            np.array([sizes.get(id(v)) or max(abs(v.value or 0), 1) for v in written.variables]),
        )
        _check_freedom(scaled, bool(written.objectives))
        limit = {} if written.objectives else {"max_iter": 60}
        solution, status, message = scaled.solve({**_OPTIONS, **limit, **options}, tee)
        if np.isfinite(solution).all():
            for variable, value in zip(written.variables, solution.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
    for variable, expression in written.eliminated_vars:
        variable.set_value(pyo.value(expression), skip_validation=True)
    if status in (_SOLVED, _ACCEPTABLE) or (status == _FEASIBLE_POINT and not written.objectives):
        return results_of(TerminationCondition.optimal, message)
    failure = (
        TerminationCondition.infeasible if status == _INFEASIBLE else TerminationCondition.other
    )
    return results_of(failure, message)


def _check_freedom(scaled: "_Scaled", has_objective: bool) -> None:
    program = scaled.program
    equalities = int(np.sum(np.asarray(program.g_l) == np.asarray(program.g_u)))
    freedom = program.n - equalities
    if freedom < 0:
        raise InputError(f"The model has {-freedom} more equations than variables. Unfix some.")
    if freedom > 0 and not has_objective:
        raise InputError(
            f"The model has {freedom} degrees of freedom and no objective. Fix that many more "
            "variables, or add an objective."
        )


class _Scaled:
    """The program in variables over their sizes, each row over its largest term."""

    def __init__(self, program: Any, sizes: Array) -> None:
        self.program, self._sizes = program, sizes
        start = np.asarray(program.x0)
        rows, columns = (np.asarray(part, dtype=int) for part in program.jacobian_structure())
        largest = np.zeros(program.m)
        terms = np.abs(np.asarray(program.jacobian(start))) * sizes[columns]
        np.maximum.at(largest, rows, np.nan_to_num(terms, posinf=0.0))
        self._weights = 1 / np.where(largest > 1e-30, largest, 1.0)
        steepest = np.nan_to_num(np.abs(program.gradient(start)) * sizes, posinf=0.0).max()
        self._objective_weight = 1 / steepest if steepest > 1e-12 else 1.0
        self._jacobian_weights = self._weights[rows] * sizes[columns]
        first, second = (np.asarray(part, dtype=int) for part in program.hessian_structure())
        self._hessian_weights = sizes[first] * sizes[second]
        self.jacobianstructure = program.jacobian_structure
        self.hessianstructure = program.hessian_structure

    def objective(self, x: Array) -> float:
        return self._objective_weight * self.program.objective(x * self._sizes)

    def gradient(self, x: Array) -> Array:
        return self._objective_weight * self._sizes * self.program.gradient(x * self._sizes)

    def constraints(self, x: Array) -> Array:
        return self._weights * self.program.constraints(x * self._sizes)

    def jacobian(self, x: Array) -> Array:
        return self._jacobian_weights * self.program.jacobian(x * self._sizes)

    def hessian(self, x: Array, multipliers: Array, factor: float) -> Array:
        return self._hessian_weights * self.program.hessian(
            x * self._sizes, multipliers * self._weights, factor * self._objective_weight
        )

    def solve(self, options: Mapping[str, Any], tee: bool) -> tuple[Array, int, str]:
        def bounds(values: Array, weights: Array) -> Array:
            values = np.asarray(values)
            return np.where(np.abs(values) >= 1e19, np.sign(values) * 1e20, values * weights)

        p = self.program
        problem = pounce.Problem(
            p.n,
            p.m,
            self,
            bounds(p.x_l, 1 / self._sizes),
            bounds(p.x_u, 1 / self._sizes),
            bounds(p.g_l, self._weights),
            bounds(p.g_u, self._weights),
        )
        for name, value in {"print_level": 5 if tee else 0, "sb": "yes", **options}.items():
            problem.add_option(name, value)
        solution, info = problem.solve(np.asarray(p.x0) / self._sizes)
        return np.asarray(solution) * self._sizes, int(info["status"]), str(info["status_msg"])
