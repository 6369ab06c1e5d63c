"""A plant's equipment list and annual cost.

They are part of the model only where the objective or a specification needs them. Otherwise they
are evaluated once it is solved.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from idaes.core import UnitModelBlock
from scco2_flowsheets._plant import Plant

from scco2_props.equations.black_box import black_boxes_in
from scco2_props.errors import InputError, Scco2Error
from scco2_props.files import quantities as q
from scco2_props.unit_models import Costing
from scco2_props.unit_models.costing import LEAST_AREA, LEAST_PUMP, evaluate_costs

u = pyo.units
ANNUAL = "annual-cost"
#: What the list shows of a unit's design, where it has it.
SIZES = {
    "power": q.POWER,
    "area": q.AREA,
    "diameter": q.LENGTH,
    "length": q.LENGTH,
    "wall_thickness": q.THICKNESS,
    "design_pressure": q.PRESSURE,
    "charge": q.MASS,
    "recovery": q.FRACTION,
    "pressure_drop": replace(q.PRESSURE_GAP, shown="kPa"),
    "nozzles": q.NUMBER,
}
_FOR_ALL = ("heat_transfer_coefficient", "driving_force", "allowable_stress", "pressure_allowance")
_LIGHTEST_VESSEL = 1000.0  # lb
_HIGHEST_EXCHANGER_PRESSURE = 138e5  # Pa


def choose(plant: Plant, unit: Any, **settings: str) -> None:
    """Give choices of a unit's design the values of these settings."""
    for choice, setting in settings.items():
        unit.design.component(choice).fix(plant.case[setting])


def finish(plant: Plant, objective: Any, name: str, kind: q.Kind) -> Any:
    """Cost the plant, and minimise this objective or, if the case asks, the annual cost."""
    fs, case = plant.fs, plant.case
    fs.costing = costing = Costing()
    for setting in ("installation_factor", "capital_charge", "utilisation"):
        costing.component(setting).fix(case[setting])
    fs.chiller = UnitModelBlock()
    costing.add_compressor(fs.chiller, fs.chiller_power)
    for unit, (role, count) in plant.purchases.items():
        if role != "nozzle":
            getattr(costing, f"add_{role}")(unit, *[count] * (role == "vessel"))
        choose(plant, unit, **{n: n for n in _FOR_ALL if unit.design.component(n) is not None})
    plant.purchases[fs.chiller] = ("compressor", 1)
    _cost_flows(plant)
    costing.cost_process()
    parts = (unit.component(part) for unit in plant.purchases for part in ("design", "costing"))
    plant.sizing = [*(part for part in parts if part is not None), costing]
    yearly = costing.annual_cost * u.year / costing.base_currency
    plant.report("installed_cost", costing.installed_cost, q.MONEY, sized=True)
    if case["objective"] == ANNUAL:
        plant.sizing_is_inside = True
        plant.report(name, objective, kind)
        return plant.finish(yearly, "annual_cost", q.YEARLY_MONEY)
    plant.report("annual_cost", yearly, q.YEARLY_MONEY, sized=True)
    return plant.finish(objective, name, kind)


def _cost_flows(plant: Plant) -> None:
    costing = plant.fs.costing
    for name, (flow, price) in plant.consumed.items():
        costing.add_component(
            f"{name}_cost", cost := pyo.Expression(expr=price * costing.base_currency)
        )
        costing.register_flow_type(name, cost)
        costing.add_component(
            f"{name}_flow",
            amount := pyo.Var(bounds=(0, None), initialize=0.0, units=u.get_units(flow)),
        )
        costing.add_component(f"{name}_flow_eqn", pyo.Constraint(expr=amount == flow))
        costing.cost_flow(amount, name)


@contextmanager
def _active(plant: Plant) -> Iterator[None]:
    idle = [block for block in plant.sizing if not block.active]
    for block in idle:
        block.activate()
    try:
        yield
    finally:
        for block in idle:
            block.deactivate()


def evaluate(plant: Plant) -> None:
    """At the present streams. Unless the model needs the sizes, a failure is only noted."""
    plant.sizing_failure = None
    try:
        for unit in plant.purchases:
            _check_wall(unit)
        with _active(plant):
            for box in black_boxes_in(plant.model):
                box.evaluate()
        for block in plant.sizing:
            if block.local_name == "costing":
                evaluate_costs(block)
    except Scco2Error as error:
        if plant.sizing_is_inside:
            raise
        plant.sizing_failure = f"The equipment could not be sized. {error}"


def _check_wall(unit: Any) -> None:
    design = unit.design
    if (
        design.component("design_pressure") is not None
        and pyo.value(design.design_pressure) >= design.allowable_stress.value
    ):
        raise InputError(
            f"No wall holds the pressure in the {unit.local_name}. Raise allowable_stress."
        )


def equipment_list(plant: Plant) -> dict[str, dict[str, Any]]:
    found = {}
    for unit, (role, count) in plant.purchases.items() if not plant.sizing_failure else ():
        sizes = {
            n: pyo.value(size) for n in SIZES if (size := unit.design.component(n)) is not None
        }
        cost = None if role == "nozzle" else unit.costing.capital_cost.value
        found[unit.local_name] = {"kind": role, "count": count, "purchase_cost": cost} | sizes
    return found


def notes(plant: Plant) -> list[str]:
    if plant.sizing_failure:
        return [plant.sizing_failure]
    with _active(plant):
        found = [note for box in black_boxes_in(plant.model) for note in box.notes()]
    beyond = [
        unit.local_name
        for unit, (role, _) in plant.purchases.items()
        if _is_extrapolated(unit, role)
    ]
    text = "Sizes rest on assumed coefficients, and costs are rough"
    return [*found, f"{text}; extrapolated for: {', '.join(beyond)}." if beyond else f"{text}."]


def _is_extrapolated(unit: Any, role: str) -> bool:
    if role == "vessel":
        return unit.costing.reference.weight.value < _LIGHTEST_VESSEL
    if role == "exchanger":
        pressure = unit.control_volume.properties_in[0].pressure.value
        return pyo.value(unit.design.area) < LEAST_AREA or pressure > _HIGHEST_EXCHANGER_PRESSURE
    return role != "nozzle" and pyo.value(unit.design.power) < LEAST_PUMP
