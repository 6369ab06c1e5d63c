"""Solving Pyomo models with the bundled solver, and verifying their phases."""

from scco2_props.solver.solve import solve

__all__ = ["solve"]
