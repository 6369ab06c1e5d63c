"""Micronisation by rapid expansion of a supercritical solution, for the least energy."""

import math
from functools import partial
from typing import Any

import pyomo.environ as pyo
from scco2_flowsheets import _common_settings as common
from scco2_flowsheets import _curves, _loop, _sizing, _steps
from scco2_flowsheets import _equipment as equipment
from scco2_flowsheets._economics import operating_cost
from scco2_flowsheets._guards import MeltGuard
from scco2_flowsheets._interface import Interface
from scco2_flowsheets._plant import Plant
from scco2_flowsheets._pure_loop import PureLoop
from scco2_flowsheets._settings import Setting
from scco2_flowsheets._steps import initialize, optimize, result, simulate

import scco2_props as sc
from scco2_props.equations import add_phase
from scco2_props.equations.solid import add_solid
from scco2_props.files import quantities as q

__all__ = ["build", "initialize", "optimize", "result", "simulate"]

u = pyo.units
_SETTINGS = [
    *common.substance_settings("naphthalene", "pr"),
    common.decision(
        "extraction_temperature", q.TEMPERATURE, "In the saturator", "45 C", "35 C", "80 C"
    ),
    common.decision(
        "extraction_pressure", q.PRESSURE, "In the saturator", "20 MPa", "10 MPa", "30 MPa"
    ),
    common.decision(
        "pre_expansion_temperature", q.TEMPERATURE, "At the nozzle", "125 C", "35 C", "180 C"
    ),
    common.decision(
        "collector_pressure", q.PRESSURE, "After the nozzle", "1 MPa", "0.1 MPa", "5 MPa"
    ),
    common.specification(
        "melting_margin", "5 K", "Below the solute's melting curve", q.TEMPERATURE_GAP
    ),
    common.specification(
        "condensation_margin",
        "5 K",
        "Of the collector above liquid CO2 or dry ice",
        q.TEMPERATURE_GAP,
    ),
    *common.BED,
    common.objective("energy"),
    *common.LOOP,
    *common.SIZING,
    *common.RECOMPRESSION,
    Setting(
        "loop_model",
        "same",
        "For the compressors, condenser, pump and heater: same or span-wagner",
        choices=("same", "span-wagner"),
    ),
    common.specification(
        "maximum_particle_size", None, "An order-of-magnitude estimate", q.FINE_LENGTH
    ),
    common.specification("minimum_particle_size", None, "Likewise", q.FINE_LENGTH),
    common.sizing("capillary_diameter", "100 um", "Of each nozzle", q.FINE_LENGTH, 1e-6, 0.1),
    common.sizing("capillary_length", "1 mm", "Of each nozzle", q.THICKNESS, 1e-7, 10.0),
    common.tension("20 mN/m"),
    common.COLLECTOR,
    *common.UTILITY_PRICES,
]
_PATH = (0.15, 0.3, 0.5, 0.75)  # shares of the pre-expansion heating at which the fluid is watched


def build(case: _steps.CasePath = None, **settings: Any) -> Any:
    """The plant as a square model, from a case file and keywords: SI numbers, or text with units."""
    return _steps.built("ress", _SETTINGS, _assemble, case, settings)


_INTERFACE = Interface("ress", __doc__, _SETTINGS, build)


def _assemble(case: dict[str, Any]) -> Any:
    mixture = _steps.mixture_of(case)
    solute = mixture.names[1]
    plant = Plant("ress", _SETTINGS, case, mixture, solids=[solute])
    fs = plant.fs

    loop = PureLoop(plant)
    with loop.inside():
        pump = _loop.co2_supply(plant, fs.loop_pressure, fs.extraction_pressure)
        heater = equipment.exchanger(plant, "heater", (3, 0), fs.extraction_temperature)
    plant.connect("pumped_co2", pump.outlet, heater.inlet)
    solvent = loop.leave(heater.outlet, (3.5, -1))
    saturator = equipment.saturator(plant, "saturator", (4, 0))
    preheater = equipment.exchanger(plant, "preheater", (5, 0), fs.pre_expansion_temperature)
    nozzle = equipment.nozzle(plant, "nozzle", (6, 0), fs.collector_pressure)
    collector = equipment.collector(plant, "collector", (7, 0))
    purge = equipment.purge(plant, (7, 1))

    plant.connect("solvent", solvent, saturator.inlet)
    plant.connect("solution", saturator.outlet, preheater.inlet)
    plant.connect("hot_solution", preheater.outlet, nozzle.inlet)
    plant.connect("jet", nozzle.outlet, collector.inlet)
    powder = plant.product("powder", collector.solid_outlet)
    plant.connect("gas", collector.fluid_outlet, purge.inlet)
    recovered = loop.enter(purge.recycle, (6.5, 2))
    with loop.inside():
        _loop.recompress(plant, recovered, fs.collector_pressure, (7, 1))
    fs.production = pyo.Constraint(expr=powder.flow_mass == fs.output)

    _keep_the_bed_solid(plant)
    _keep_the_solution_clear(plant)
    _keep_the_collector_dry(plant)
    plant.guess = partial(_guess, plant)
    plant.repair = partial(_repair, plant)
    lean_and_hot = {"extraction_temperature": 0.0, "pre_expansion_temperature": 1.0}
    plant.corners = [
        lean_and_hot | {"extraction_pressure": share, "collector_pressure": side}
        for share in (0.5, 0.25, 0.75, 0.0, 1.0)
        for side in (1.0, 0.0)
    ]

    operating_cost(plant)
    _size_the_particles(plant)
    plant.report(
        "solute_mole_fraction", plant.streams["solution"].mole_frac_comp[solute], q.FRACTION
    )
    plant.report("collector_temperature", plant.streams["jet"].temperature, q.TEMPERATURE)
    return _sizing.finish(
        plant, (fs.electricity + fs.heating) / fs.output, "energy", q.SPECIFIC_ENERGY
    )


def _size_the_particles(plant: Plant) -> None:
    fs, nozzle = plant.fs, plant.fs.nozzle
    names = ("capillary_diameter", "capillary_length", "interfacial_tension")
    _sizing.choose(
        plant, nozzle, residence_time="collector_residence_time", **{n: n for n in names}
    )
    size = nozzle.design.particle_size
    plant.report("particle_size", size, q.FINE_LENGTH, sized=True)
    for name, side in (("maximum_particle_size", "most"), ("minimum_particle_size", "least")):
        if plant.case[name] is not None:
            plant.sizing_is_inside = True
            text = f"The particles are at {side} so large"
            plant.limit(name, text, size, q.FINE_LENGTH, **{side: fs.component(name)})

    if plant.sizing_is_inside:
        text = "Most of the solute nucleates in time, or the size would mean nothing"
        plant.specify("nucleation", text, pyo.log(2 * nozzle.design.precipitated))

    def effect_of_tension() -> list[str]:
        tensions = [plant.case["interfacial_tension"] * factor for factor in (0.5, 1, 2)]
        found = [nozzle.profiles(tension)[1] for tension in tensions]
        return [
            "The particle size is an order-of-magnitude estimate. With half, once and twice the "
            f"interfacial tension it is {', '.join(f'{1e6 * p.size:.3g}' for p in found)} um; at the "
            f"Mach disc, {', '.join(f'{1e9 * p.size_at_mach_disc:.3g}' for p in found)} nm."
        ]

    plant.caveats.append(lambda: [] if plant.sizing_failure else effect_of_tension())


def _keep_the_bed_solid(plant: Plant) -> None:
    fs, melting = plant.fs, _curves.melting_temperature(plant.mixture, plant.mixture.names[1])
    if melting is None:
        plant.notes.append(
            "A correlation knows nothing of melting: check that the bed stays solid."
        )
        return
    for name, T, P in (
        ("saturator", fs.extraction_temperature, fs.extraction_pressure),
        ("collector", plant.streams["jet"].temperature, fs.collector_pressure),
    ):
        gap = _curves.curve(plant, f"melting_point_in_{name}", melting, P, "K") - T
        text = f"The {name} is below the melting curve"
        plant.limit(f"solid_in_{name}", text, gap, q.TEMPERATURE_GAP, least=fs.melting_margin)
    plant.boundaries["lowest melting point up to this pressure"] = _curves.along_pressure(
        melting, 1e5, fs.extraction_pressure.ub
    )


def _keep_the_solution_clear(plant: Plant) -> None:
    """Heating lowers the density, so solid or melt can drop out anywhere on the way."""
    fs, mixture, hot = plant.fs, plant.mixture, plant.streams["hot_solution"]
    name, text = "no_precipitation", "Nothing precipitates ahead of the nozzle"
    solute, P = mixture.names[1], fs.extraction_pressure
    rise = fs.pre_expansion_temperature - fs.extraction_temperature
    plant.limit("preheating", "The preheater does not cool", rise, q.TEMPERATURE_GAP, least=0 * u.K)
    equipment.one_fluid(plant, name, hot, "at the nozzle", solid=False)
    MeltGuard.of_stream(plant, name, text, hot)
    owner = plant.specify(name, text, -10 * (hot.ln_supersaturation[solute] + 0.005)).block
    x = list(hot.mole_frac_comp.values())
    owner.path = pyo.Block(_PATH)
    for share, fluid in owner.path.items():
        T = fs.extraction_temperature + share * rise
        add_phase(fluid, mixture, T=T, P=P, x=x)
        ln_solid = add_solid(fluid, mixture, solute, T=T, P=P)
        plant.specify(name, text, -10 * (pyo.log(x[1]) + fluid.ln_phi[solute] - ln_solid + 0.005))
        MeltGuard(plant, name, text, T, P, x, list(fluid.ln_phi.values()))


def _keep_the_collector_dry(plant: Plant) -> None:
    fs, jet = plant.fs, plant.streams["jet"]
    condensing = partial(_curves.condensing_temperature, _curves.pure_co2(plant))
    gap = jet.temperature - _curves.curve(
        plant, "dew_point", condensing, fs.collector_pressure, "K"
    )
    text = "No liquid or dry ice forms in the collector"
    plant.limit("dry_collector", text, gap, q.TEMPERATURE_GAP, least=fs.condensation_margin)
    equipment.one_fluid(plant, "dry_collector", jet, "in the collector", solid=True)


def _guess(plant: Plant) -> None:
    fs, solute = plant.fs, plant.mixture.components[1]
    y = equipment.solubility(plant, fs.extraction_temperature, fs.extraction_pressure, {"CO2": 1})
    circulation = pyo.value(fs.output / fs.approach) / solute._value("mw") * (1 - y) / y
    _loop.guess_loop(plant, circulation, fs.loop_pressure, {solute.name: 1e-4 * y})


def _repair(plant: Plant, values: dict[str, float]) -> dict[str, float]:
    """A bed that is solid, and a jet that is dry."""
    plant.move_to(values)
    fs, co2 = plant.fs, _curves.pure_co2(plant)
    melting = fs.component("melting_point_in_saturator")
    warmest = math.inf if melting is None else pyo.value(melting - fs.melting_margin) - 5
    P, P_low = values["extraction_pressure"], values["collector_pressure"]
    dry = co2.phase(T=pyo.value(fs.dew_point + fs.condensation_margin) + 5, P=P_low)
    return values | {
        "extraction_temperature": min(values["extraction_temperature"], warmest),
        "pre_expansion_temperature": sc.flash(co2, P=P, H=dry.enth_mol).T,
    }
