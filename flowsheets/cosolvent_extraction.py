"""Extraction of a solid by CO2 and a cosolvent, with a cascade of separators, for the least cost."""

from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from scco2_flowsheets import _common_settings as common
from scco2_flowsheets import _equipment as equipment
from scco2_flowsheets import _loop, _sizing, _steps
from scco2_flowsheets._economics import materials, operating_cost
from scco2_flowsheets._interface import Interface
from scco2_flowsheets._miscibility import require_miscibility
from scco2_flowsheets._plant import Plant
from scco2_flowsheets._settings import Setting
from scco2_flowsheets._steps import initialize, optimize, result, simulate

from scco2_props.errors import NoSolutionError
from scco2_props.files import quantities as q

__all__ = ["build", "initialize", "optimize", "result", "simulate"]

u = pyo.units
_DILUTE = 0.03  # mole fraction of solute
_LEAST_DROP = 1e5  # Pa across each valve
_SETTINGS = [
    *common.substance_settings("naproxen", "prsv-mhv1-cosmosac"),
    Setting("cosolvent", "ethanol", "The cosolvent"),
    Setting("separators", 2, "In series on the gas, from 1 to 3", q.NUMBER, limits=(1, 3)),
    common.decision(
        "extractor_temperature", q.TEMPERATURE, "In the extractor", "40 C", "35 C", "60 C"
    ),
    common.decision(
        "extractor_pressure", q.PRESSURE, "In the extractor", "20 MPa", "10 MPa", "30 MPa"
    ),
    common.decision(
        "cosolvent_fraction", q.FRACTION, "Mole fraction entering the extractor", 0.05, 0.005, 0.15
    ),
    *(
        setting
        for n, (T, P) in enumerate(
            (("35 C", "5.5 MPa"), ("22 C", "4.5 MPa"), ("12 C", "3.5 MPa")), 1
        )
        for setting in (
            common.decision(
                f"separator_{n}_temperature", q.TEMPERATURE, "If there is one", T, "0 C", "70 C"
            ),
            common.decision(
                f"separator_{n}_pressure",
                q.PRESSURE,
                "The last is the condenser's too",
                P,
                "2 MPa",
                "6 MPa",
            ),
        )
    ),
    common.specification(
        "minimum_recovery", "90 %", "Share of the cosolvent that the separators collect", q.FRACTION
    ),
    common.specification(
        "recycle_cosolvent", "0.3 %", "Highest mole fraction in the recycled CO2", q.FRACTION
    ),
    common.MISCIBILITY_MARGIN,
    *common.BED,
    common.BOILING_MARGIN,
    common.objective("cost"),
    *common.LOOP,
    *common.SIZING,
    common.HOLDUP,
    *common.UTILITY_PRICES,
    *common.SOLVENT_PRICES,
]


def build(case: _steps.CasePath = None, **settings: Any) -> Any:
    """The plant as a square model, from a case file and keywords: SI numbers, or text with units."""
    return _steps.built("cosolvent-extraction", _SETTINGS, _assemble, case, settings)


_INTERFACE = Interface("cosolvent-extraction", __doc__, _SETTINGS, build)


def _assemble(case: dict[str, Any]) -> Any:
    mixture = _steps.mixture_of(case, case["cosolvent"])
    _, cosolvent, solute = mixture.names
    stages = [f"separator_{n}" for n in range(1, case["separators"] + 1)]
    case = {
        k: v
        for k, v in case.items()
        if not k.startswith("separator_") or k.startswith(tuple(stages))
    }
    plant = Plant(
        "cosolvent-extraction", _SETTINGS, case, mixture, solids=[solute], second_liquid=True
    )
    fs = plant.fs
    T, P = fs.extractor_temperature, fs.extractor_pressure
    pressures = [fs.component(f"{stage}_pressure") for stage in stages]

    pump = _loop.co2_supply(plant, pressures[-1], P)
    dosing_pump = equipment.liquid_pump(
        plant, "cosolvent_pump", (3, -1), P, "cosolvent_make_up", [cosolvent]
    )
    mixer = equipment.mixer(plant, "solvent_mixer", (3, 0), ["co2", "cosolvent"], P)
    heater = equipment.exchanger(plant, "heater", (4, 0), T)
    extractor = equipment.saturator(plant, "extractor", (5, 0))
    plant.connect("pumped_co2", pump.outlet, mixer.co2)
    plant.connect("pumped_cosolvent", dosing_pump.outlet, mixer.cosolvent)
    plant.connect("cold_solvent", mixer.outlet, heater.inlet)
    plant.connect("solvent", heater.outlet, extractor.inlet)

    name, gas, extracts = "loaded_solvent", extractor.outlet, []
    for n, (stage, pressure) in enumerate(zip(stages, pressures, strict=True), 1):
        valve = equipment.valve(plant, f"valve_{n}", (5, n), pressure)
        reheater = equipment.exchanger(
            plant, f"heater_{n}", (4, n), fs.component(f"{stage}_temperature")
        )
        separator = equipment.drum(plant, stage, (3, n))
        plant.connect(name, gas, valve.inlet)
        plant.connect(f"let_down_{n}", valve.outlet, reheater.inlet)
        plant.connect(f"{stage}_feed", reheater.outlet, separator.inlet)
        extracts.append(plant.product(f"extract_{n}", separator.liquid))
        equipment.keep_co2_gaseous(plant, stage, fs.component(f"{stage}_temperature"), pressure)
        plant.bystanders.append(f"let_down_{n}")
        name, gas = f"gas_{n}", separator.gas
    _loop.close_loop(plant, name, gas, (0, len(stages)))

    collected = {j: sum(extract.flow_mass_comp[j] for extract in extracts) for j in mixture.names}
    solvent = plant.streams["solvent"]
    fs.production = pyo.Constraint(expr=collected[solute] == fs.output)
    fs.dosing = pyo.Constraint(expr=solvent.mole_frac_comp[cosolvent] == fs.cosolvent_fraction)

    recovery = collected[cosolvent] / solvent.flow_mass_comp[cosolvent]
    residue = plant.streams["recycle"].mole_frac_comp[cosolvent]
    plant.limit(
        "minimum_recovery",
        "Enough cosolvent is recovered",
        recovery,
        q.FRACTION,
        least=fs.minimum_recovery,
    )
    plant.limit(
        "recycle_cosolvent",
        "The recycled CO2 is clean enough",
        residue,
        q.FRACTION,
        most=fs.recycle_cosolvent,
    )
    for n, (before, after) in enumerate(pairwise(pressures), 2):
        text = f"Valve {n} lowers the pressure"
        plant.limit(
            f"drop_in_valve_{n}", text, before - after, q.PRESSURE_GAP, least=_LEAST_DROP * u.Pa
        )
    require_miscibility(plant, "extractor", T, P)
    plant.guess, plant.repair = (
        partial(_guess, plant, pressures[-1]),
        partial(_repair, plant, stages),
    )
    plant.corners = [
        {"extractor_temperature": 0.0, "cosolvent_fraction": 0.0, "extractor_pressure": side}
        for side in (1.0, 0.0)
    ]

    vented = plant.products["purge"].flow_mass_comp[solute]
    cost = operating_cost(plant, **materials(plant, collected[cosolvent], vented))
    plant.report("cosolvent_recovery", recovery, q.FRACTION)
    plant.report("cosolvent_in_recycle", residue, q.FRACTION)
    plant.report("cosolvent_make_up", plant.feeds["cosolvent_make_up"].flow_mass, q.MASS_FLOW)
    plant.report(
        "solute_mole_fraction", plant.streams["loaded_solvent"].mole_frac_comp[solute], q.FRACTION
    )
    return _sizing.finish(plant, cost / fs.output, "cost", q.MASS_PRICE)


def _guess(plant: Plant, P_loop: Any) -> None:
    fs, (_, cosolvent, solute) = plant.fs, plant.mixture.names
    share = fs.cosolvent_fraction.value
    solvent = {"CO2": 1 - share, cosolvent: share}
    y = equipment.solubility(plant, fs.extractor_temperature, fs.extractor_pressure, solvent)
    flow = pyo.value(fs.output / fs.approach) / float(plant.mixture._molar_masses[2]) / y
    plant.feeds["cosolvent_make_up"]._phase_keeper.set(
        {cosolvent: 0.95 * share * flow}, equipment.AMBIENT_T, equipment.AMBIENT_P
    )
    _loop.guess_loop(plant, (1 - share) * flow, P_loop, {cosolvent: 0.05 * share, solute: 1e-10})


def _repair(plant: Plant, stages: list[str], values: dict[str, float]) -> dict[str, float]:
    """One dilute fluid in the extractor, and separators that get colder, so that each collects liquid."""
    plant.move_to(values)
    lowest = pyo.value(plant.fs.miscibility_pressure + plant.fs.miscibility_margin)
    repaired = {"extractor_pressure": max(values["extractor_pressure"], lowest)}
    P = repaired["extractor_pressure"]
    T, share = values["extractor_temperature"], values["cosolvent_fraction"]
    for _ in range(4):
        with suppress(NoSolutionError):
            if (
                equipment.solubility(plant, T, P, {"CO2": 1 - share, plant.mixture.names[1]: share})
                < _DILUTE
            ):
                break
        T, share = (
            (T + plant.fs.extractor_temperature.lb) / 2,
            (share + plant.fs.cosolvent_fraction.lb) / 2,
        )
    repaired |= {"extractor_temperature": T, "cosolvent_fraction": share}
    pressures = sorted((values[f"{stage}_pressure"] for stage in stages), reverse=True)
    T = max(values[f"{stage}_temperature"] for stage in stages)
    for n, (stage, P) in enumerate(zip(stages, pressures, strict=True)):
        repaired[f"{stage}_pressure"] = P = P - 2 * n * _LEAST_DROP
        T = _loop.above_boiling(plant, T - 15 if n else T, P + 3e5 * (len(stages) - 1 - n))
        repaired[f"{stage}_temperature"] = T
    return values | repaired
