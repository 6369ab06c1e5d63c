"""What a plant consumes. Heat is not recovered, and cooling water is free."""

from typing import Any

import pyomo.environ as pyo
from idaes.core.util.math import smooth_max
from scco2_flowsheets._plant import Plant

from scco2_props.files import quantities as q

u = pyo.units
_CHILLER_APPROACH = 5.0  # K from the stream down to the refrigerant
_MOLAR = u.J / u.mol


def add_utilities(plant: Plant) -> None:
    """Add `fs.electricity` and `fs.heating`, in W."""
    fs = plant.fs
    heating, chilling = [], []
    for duty, outlet in plant.heat:
        heated = (
            outlet.flow_mol * smooth_max(duty / outlet.flow_mol / _MOLAR, 0.0, eps=5.0) * _MOLAR
        )
        T = outlet.temperature / u.K
        lift = smooth_max(fs.cooling_temperature / u.K - T, 0.0, eps=0.5)
        heating.append(heated)
        chilling.append((heated - duty) * lift / (T - _CHILLER_APPROACH) / fs.chiller_efficiency)
    fs.shaft_power = pyo.Expression(expr=sum(plant.work))
    fs.chiller_power = pyo.Expression(expr=sum(chilling))
    fs.heating = pyo.Expression(expr=sum(heating))
    fs.electricity = pyo.Expression(expr=fs.shaft_power + fs.chiller_power)
    for name in ("shaft_power", "chiller_power", "heating"):
        plant.report(name, fs.component(name), q.POWER)
    plant.report("co2_circulation", plant.streams["liquid_co2"].flow_mass_comp["CO2"], q.MASS_FLOW)
    plant.report("co2_make_up", plant.feeds["co2_make_up"].flow_mass, q.MASS_FLOW)


def operating_cost(plant: Plant, **others: tuple[Any, Any]) -> Any:
    """For each second: of power, heat, CO2 and these other flows, each with its price."""
    fs = plant.fs
    add_utilities(plant)
    plant.consumed = {
        "electricity": (fs.electricity, fs.electricity_price),
        "heat": (fs.heating, fs.heat_price),
        "co2": (plant.feeds["co2_make_up"].flow_mass, fs.co2_price),
    } | others
    return sum(flow * price for flow, price in plant.consumed.values())


def materials(plant: Plant, solvent_collected: Any, solute_lost: Any) -> dict[str, tuple[Any, Any]]:
    """Solvent that is worked up or vented, and lost solute, for `operating_cost`."""
    fs, vented = plant.fs, plant.products["purge"].flow_mass_comp[plant.mixture.names[1]]
    return {
        "solvent_recovery": (solvent_collected, fs.solvent_recovery_price),
        "solvent": (vented, fs.solvent_price),
        "solute": (solute_lost, fs.solute_price),
    }
