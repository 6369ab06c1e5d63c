"""Design studies of a flowsheet: grids, Pareto fronts and Monte Carlo, on many cores."""

from scco2_flowsheets.sweep._run import run
from scco2_flowsheets.sweep._store import load
from scco2_flowsheets.sweep._table import Sweep

__all__ = ["Sweep", "load", "run"]
