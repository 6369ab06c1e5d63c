"""A solved plant as plain data in SI units, with the checks that it must pass."""

from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scco2_flowsheets import _sizing
from scco2_flowsheets._optimisation import ACTIVE, bounds_reached
from scco2_flowsheets._plant import Figure, Plant

from scco2_props.equations.keeper import AGREEMENT, keepers_in, notes_of
from scco2_props.errors import ConvergenceError, InputError

FORMAT, VERSION = "scco2-result", 1
_LIMITS = {"mass_balance": 1e-6, "energy_balance": 1e-6, "flash_agreement": AGREEMENT}


def figures_of(plant: Plant) -> dict[str, Figure]:
    return {n: f for n, f in plant.figures.items() if not (f.sized and plant.sizing_failure)}


def design(plant: Plant) -> dict[str, Any]:
    """The objective, decisions and figures at the present point."""
    figures = {name: figure.value for name, figure in figures_of(plant).items()}
    unmet = [name for name, s in plant.specifications.items() if s.margin < -ACTIVE]
    return {
        "objective": figures[plant.objective_name],
        "decisions": plant.values(),
        "figures": figures,
        "unmet_specifications": unmet,
    }


def checks(plant: Plant) -> dict[str, float]:
    """Relative errors. The balances take their enthalpies from the numeric flash."""
    signed = [(s, 1) for s in plant.feeds.values()] + [(s, -1) for s in plant.products.values()]
    flows = np.array(
        [[sign * flow for flow in _by_name(plant, s.flow_mol_comp).values()] for s, sign in signed]
    )
    energy = [
        sign * pyo.value(s.flow_mol) * s._phase_keeper.equilibrium().enth_mol for s, sign in signed
    ]
    energy += [
        pyo.value(term)
        for term in (*plant.work, *plant.model_gaps, *(duty for duty, _ in plant.heat))
    ]
    return {
        "mass_balance": float(np.max(np.abs(flows.sum(axis=0)) / np.abs(flows).max(axis=0))),
        "energy_balance": abs(sum(energy)) / max(map(abs, energy)),
        "flash_agreement": max(keeper.deviation() for keeper in keepers_in(plant.model)),
    }


def verify(plant: Plant) -> dict[str, float]:
    found = checks(plant)
    for name, limit in _LIMITS.items():
        if not found[name] <= limit:
            raise ConvergenceError(f"The answer fails its {name} check: {found[name]:.1e}.")
    return found


def result(plant: Plant) -> dict[str, Any]:
    if plant.status not in ("simulated", "optimal"):
        raise InputError("There is no result yet: call simulate or optimize first.")
    kinds = {n: plant.kinds[n] for n in plant.decisions} | {
        n: f.kind for n, f in plant.figures.items()
    }
    optimal, specifications = plant.status == "optimal", _specifications(plant)
    active = [name for name, entry in specifications.items() if entry["state"] == "active"]
    active += [
        f"{name} at its {side}" for name, side in bounds_reached(plant).items() if side != "fixed"
    ]
    caveats = [note for caveat in plant.caveats for note in caveat()]
    return {
        "format": FORMAT,
        "version": VERSION,
        "flowsheet": plant.name,
        "status": plant.status,
        "case": {k: asdict(v) if is_dataclass(v) else v for k, v in plant.case.items()},  # type: ignore[arg-type]
        "objective_name": plant.objective_name,
        "units": {name: kind.si for name, kind in kinds.items() if kind},
        "base_case": plant.base_case if optimal else design(plant),
        "optimum": design(plant) if optimal else None,
        "active_constraints": active if optimal else [],
        "specifications": specifications,
        "equipment": _sizing.equipment_list(plant),
        "streams": {name: _stream(plant, state) for name, state in plant.streams.items()},
        "checks": verify(plant),
        "notes": list(
            dict.fromkeys([*plant.notes, *caveats, *notes_of(plant.model), *_sizing.notes(plant)])
        ),
    }


def _specifications(plant: Plant) -> dict[str, dict[str, Any]]:
    found = {}
    for name, s in plant.specifications.items():
        state = "unmet" if s.margin < -ACTIVE else "active" if s.margin < ACTIVE else "met"
        found[name] = {"text": s.text, "state": state}
        if s.shown:
            value, limit = s.shown
            found[name] |= {"value": value.value, "limit": limit.value, "unit": value.kind.si}
    return found


def _by_name(plant: Plant, flows: Any) -> dict[str, float]:
    """A stream of the pure loop lacks the other components."""
    return {j: pyo.value(flows[j]) if j in flows else 0.0 for j in plant.mixture.names}


def _stream(plant: Plant, state: Any) -> dict[str, Any]:
    return {
        "temperature": state.temperature.value,
        "pressure": state.pressure.value,
        "flow_mass_comp": {
            j: max(f, 0.0) for j, f in _by_name(plant, state.flow_mass_comp).items()
        },
        "flow_mol": pyo.value(state.flow_mol),
        "dens_mass": pyo.value(state.dens_mass),
        "enth_mol": state.enth_mol.value,
        "phase_frac": {p: state.phase_frac[p].value for p in state.phases_present},
    }
