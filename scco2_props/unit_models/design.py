"""A unit's `design` block: the choices that size it, as fixed variables, and the sizes that follow.

It reads the unit's streams and changes none, so it may be deactivated.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from scco2_props.equations.black_box import BlackBox
from scco2_props.equipment.vessels import (
    SLENDERNESS,
    cross_section,
    diameter_holding,
    wall_thickness,
)

u = pyo.units


def new_design(unit: Any, **choices: tuple[float, Any, str]) -> Any:
    """Each choice is a value, its units and its meaning."""
    if unit.component("design") is None:
        unit.design = pyo.Block(concrete=True)
    for name, (value, units, meaning) in choices.items():
        unit.design.add_component(name, variable := pyo.Var(units=units, doc=meaning))
        variable.fix(value)
    return unit.design


def add_sizes(design: Any, **sizes: Any) -> None:
    for name, expression in sizes.items():
        design.add_component(name, pyo.Expression(expr=expression))


def computed(
    design: Any, function: Callable[..., Sequence[float]], count: int, **inputs: Any
) -> list[Any]:
    """The outputs of a numeric function of quantities in SI units."""
    design.model_inside = pyo.Block(concrete=True)
    numbers = {name: given / u.get_units(given * u.dimensionless) for name, given in inputs.items()}
    return BlackBox(design.model_inside, function, numbers, count).outputs


def add_vessel(unit: Any, diameter: Any, length: Any, pressure: Any) -> None:
    design = new_design(
        unit,
        pressure_allowance=(1.1, None, "Design pressure over operating pressure"),
        wall_allowance=(1.5e-3, u.m, "Added to the thickness that the pressure needs"),
        allowable_stress=(115e6, u.Pa, "Of the wall, times the welds' efficiency"),
    )
    add_sizes(
        design,
        diameter=diameter,
        length=length,
        design_pressure=design.pressure_allowance * pressure,
    )
    add_sizes(
        design,
        volume=cross_section(design.diameter) * design.length,
        wall_thickness=design.wall_allowance
        + wall_thickness(design.diameter, design.design_pressure, design.allowable_stress),
    )


def add_holding_vessel(unit: Any, volume: Any, pressure: Any) -> None:
    diameter = diameter_holding(volume / u.m**3) * u.m
    add_vessel(unit, diameter, SLENDERNESS * diameter, pressure)


def first(states: Any) -> Any:
    return next(iter(states.values()))
