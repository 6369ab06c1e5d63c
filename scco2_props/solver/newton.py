"""Newton's method for a square model, with every state flashed again after each step.

Phases thus come and go on the way, and no state strays onto a wrong root.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from scipy import sparse
from scipy.sparse.linalg import splu

from scco2_props.equations.keeper import Keeper, keepers_in
from scco2_props.equilibrium.compiled import Array
from scco2_props.errors import ConvergenceError, NoSolutionError, Scco2Error
from scco2_props.solver.program import Program
from scco2_props.solver.snapshot import Snapshot

_MAX_STEPS = 20
_CLOSE = 1e-4  # scaled residual from which a solver needs no help


def approach(model: Any, tolerance: float = _CLOSE) -> Scco2Error | None:
    """Bring the model close to its solution. If that fails, leave it as it was, and say why."""
    keepers, start = keepers_in(model), Snapshot(model)
    failure: Scco2Error = ConvergenceError("Newton's method did not converge.")
    # Enthalpy is the safer guide through a change of phase; T, where a balance does not set it.
    for keep_enthalpy in (True, False):
        try:
            if _iterate(model, keepers, keep_enthalpy, tolerance):
                return None
        except NoSolutionError as error:
            failure = error
        except (Scco2Error, ArithmeticError, ValueError, InfeasibleConstraintException):
            pass
        start.restore()
    return failure


def _iterate(model: Any, keepers: Sequence[Keeper], keep_enthalpy: bool, tolerance: float) -> bool:
    for _ in range(_MAX_STEPS):
        program = Program(model)
        if program.freedom or not program.variables:
            return True  # not a task for this method
        residual = program.residual(program.start)
        if not np.isfinite(residual).all():
            return False
        if np.abs(residual).max() < tolerance and _presolve_holds(program):
            return True
        ranges = [limits for keeper in keepers for limits in keeper.step_limits()]
        jacobian = program.jacobian_matrix(program.start)[program.equalities]
        program.load(program.start - solve_linear(jacobian, residual))
        for variable, low, high in ranges:
            if not variable.fixed:
                variable.set_value(min(max(variable.value, low), high), skip_validation=True)
        for keeper in keepers:
            keeper.follow(keep_enthalpy)
    return False


def _presolve_holds(program: Program) -> bool:
    """Whether the variables that presolve removed already have their values."""
    removed = [(variable, variable.value) for variable, _ in program.written.eliminated_vars]
    program.load(program.start)
    return all(
        old is not None and abs(variable.value - old) <= 1e-4 * max(abs(old), 1e-6)
        for variable, old in removed
    )


def solve_linear(matrix: sparse.csr_array, right: Array) -> Array:
    """The solution, or where a stream is empty and the matrix singular, the shortest one."""
    try:
        solution = splu(sparse.csc_matrix(matrix)).solve(right)
        if np.abs(solution).max() < 1e10:
            return solution
    except RuntimeError:
        pass
    normal = matrix.T @ matrix + 1e-12 * sparse.eye_array(matrix.shape[1])
    return splu(sparse.csc_matrix(normal)).solve(matrix.T @ right)
