"""One run of the bundled solver, POUNCE, in this process."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pounce
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from scco2_props.errors import InputError
from scco2_props.solver.program import Program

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
    "sb": "yes",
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
    try:
        program = Program(model)
    except InfeasibleConstraintException as error:
        return results_of(TerminationCondition.infeasible, str(error))
    if not program.variables:
        return results_of(TerminationCondition.optimal, "Solve_Succeeded")
    _check_freedom(program)
    problem = pounce.Problem(
        program.start.size,
        program.row_bounds[0].size,
        program,
        *program.bounds,
        *program.row_bounds,
    )
    limit = {} if program.has_objective else {"max_iter": 60}
    for name, value in {"print_level": 5 if tee else 0, **_OPTIONS, **limit, **options}.items():
        problem.add_option(name, value)
    solution, info = problem.solve(program.start)
    program.load(np.asarray(solution))
    status, condition = int(info["status"]), TerminationCondition.other
    if status in (_SOLVED, _ACCEPTABLE) or (status == _FEASIBLE_POINT and not program.freedom):
        condition = TerminationCondition.optimal
    elif status == _INFEASIBLE:
        condition = TerminationCondition.infeasible
    return results_of(condition, str(info["status_msg"]))


def _check_freedom(program: Program) -> None:
    freedom = program.freedom
    if freedom < 0:
        raise InputError(f"The model has {-freedom} more equations than variables. Unfix some.")
    if freedom > 0 and not program.has_objective:
        raise InputError(
            f"The model has {freedom} degrees of freedom and no objective. Fix that many more "
            "variables, or add an objective."
        )
