"""The size and wall of a pressure vessel. The functions take numbers or Pyomo expressions."""

import math
from typing import Any

from scco2_props.errors import InputError

SLENDERNESS = 3.0  # length over diameter


def wall_thickness(diameter: Any, design_pressure: Any, allowable_stress: Any) -> Any:
    """Of a cylinder with this inner diameter, by Lame's hoop stress, which holds for thick walls too.

    Examples:
        >>> round(1000 * wall_thickness(0.5, 20e6, 115e6))
        48
    """
    ratio = (allowable_stress + design_pressure) / (allowable_stress - design_pressure)
    if isinstance(ratio, float) and ratio < 1:
        raise InputError("The design pressure must be above zero and below the allowable stress.")
    return diameter / 2 * (ratio**0.5 - 1)


def diameter_holding(volume: Any) -> Any:
    return (4 * volume / (math.pi * SLENDERNESS)) ** (1 / 3)


def cross_section(diameter: Any) -> Any:
    return math.pi / 4 * diameter**2
