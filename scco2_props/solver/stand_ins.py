"""Stand-ins for the binaries that IDAES downloads. One that is installed is never displaced."""

import logging
import shutil
from functools import cache
from typing import Any

import pyomo.environ as pyo
from pyomo.common.fileutils import Executable
from pyomo.opt import SolverResults, TerminationCondition
from pyomo_pounce import POUNCE, LegacyPounceSolver

from scco2_props.equations.keeper import keepers_in
from scco2_props.errors import InputError, Scco2Error
from scco2_props.solver.ampl_interface import register_ampl_interface
from scco2_props.solver.bundled import WARM_START, results_of
from scco2_props.solver.phase_loop import NotSolvedError, solve_with_stable_phases

_log = logging.getLogger("scco2_props")
# Ipopt's, which POUNCE refuses.
_FOREIGN_OPTIONS = ("linear_solver", "halt_on_ampl_error", "ma57_automatic_scaling")


class _ChecksPhases:
    """POUNCE under Ipopt's name. IDAES's initializers thus end on the stable phases too."""

    options: Any

    def solve_unchecked(self, model: Any, **keywords: Any) -> SolverResults:
        options = dict(keywords.pop("options", None) or {})
        for name in _FOREIGN_OPTIONS:
            options.pop(name, None)
            if name in self.options:
                del self.options[name]
        if keepers_in(model):
            for name, value in {**WARM_START, "max_wall_time": 300.0}.items():
                if name not in self.options:
                    options.setdefault(name, value)
        return super().solve(model, options=options, **keywords)  # type: ignore[misc]

    def solve(self, model: Any, **keywords: Any) -> SolverResults:
        if not keepers_in(model) or not keywords.get("load_solutions", True):
            return self.solve_unchecked(model, **keywords)

        def run() -> SolverResults:
            try:
                return self.solve_unchecked(model, **keywords)
            except (ValueError, RuntimeError) as error:  # Pyomo's way to report a solver's error
                if "solution" not in str(error) and "bad status" not in str(error):
                    raise
                return results_of(TerminationCondition.other, str(error))

        try:
            return solve_with_stable_phases(model, run)
        except InputError:
            raise
        except NotSolvedError as error:
            return error.results
        except Scco2Error as error:
            _log.warning(str(error))
            return results_of(TerminationCondition.other, str(error))


class _Ipopt(_ChecksPhases, POUNCE):
    pass


class _IpoptV2(_ChecksPhases, LegacyPounceSolver):
    pass


def installed_ipopt() -> str | None:
    """The path of the user's own Ipopt."""
    return Executable("ipopt").path() or shutil.which("ipopt")


@cache
def register_stand_ins() -> None:
    """IDAES and parmest ask Pyomo for `ipopt` and `ipopt_v2` by name."""
    register_ampl_interface()
    if installed_ipopt():
        return
    for name, stand_in in (("ipopt", _Ipopt), ("ipopt_v2", _IpoptV2)):
        registered = pyo.SolverFactory.get_class(name)
        original = getattr(registered, "solver", None) or registered  # IDAES may have wrapped it
        if original.__module__.startswith("pyomo."):  # else the user has chosen a stand-in
            pyo.SolverFactory.unregister(name)
            pyo.SolverFactory.register(name, doc="POUNCE, standing in for Ipopt")(stand_in)
    _log.info("Ipopt is not installed, so POUNCE answers to the names ipopt and ipopt_v2.")
