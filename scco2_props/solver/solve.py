"""`solve`: a solver's answer, verified."""

import logging
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import SolverResults

from scco2_props.equations.keeper import notes_of
from scco2_props.errors import InputError
from scco2_props.solver.bundled import run_pounce
from scco2_props.solver.phase_loop import solve_with_stable_phases
from scco2_props.solver.snapshot import Snapshot
from scco2_props.solver.stand_ins import register_stand_ins

_log = logging.getLogger("scco2_props")


def solve(
    model: Any, *, solver: Any = None, options: Mapping[str, Any] | None = None, tee: bool = False
) -> SolverResults:
    """Simulate or optimise a Pyomo model, and verify every state's phases.

    Where a state differs from the numeric flash, its phases are changed and the model is solved
    again. If this fails, the model is left as it was.

    Args:
        model: A Pyomo model or block.
        solver: A Pyomo solver or its name. By default the bundled one, with automatic scaling.
        options: The solver's options, named as Ipopt's are.
        tee: Print the solver's log.

    Returns:
        Pyomo's results, always optimal. `results.notes` lists what you should know about the
        answer, such as a separator that was fed one phase.

    Raises:
        NoSolutionError: A state cannot exist in its package, as when dry ice forms.
        ConvergenceError: No verified answer was reached.
    """
    if not hasattr(model, "is_indexed") or model.ctype is not pyo.Block:
        raise InputError(f"solve takes a Pyomo model or block, not {type(model).__name__}.")
    if isinstance(solver, str):
        register_stand_ins()
        name, solver = solver, pyo.SolverFactory(solver)
        if not solver.available(exception_flag=False):
            raise InputError(f"The solver {name!r} is not installed. Leave solver= out.")

    def run() -> SolverResults:
        if solver is None:
            return run_pounce(model, options or {}, tee)
        return getattr(solver, "solve_unchecked", solver.solve)(
            model, tee=tee, options=dict(options or {})
        )

    start = Snapshot(model)
    try:
        results = solve_with_stable_phases(model, run)
    except BaseException:
        start.restore()
        raise
    notes = notes_of(model)
    for note in notes:
        _log.warning(note)
    vars(results)["notes"] = notes
    results.solver.message = " ".join([f"{results.solver.message}.", *notes])
    return results
