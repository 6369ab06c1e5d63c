"""Bubble and dew points: where a fluid of given composition first forms a second one."""

import math

from scco2_props.equilibrium import inputs
from scco2_props.equilibrium.arrays import Array
from scco2_props.equilibrium.cloud import boiling_solution
from scco2_props.equilibrium.flash import solid_states
from scco2_props.equilibrium.line import Line
from scco2_props.equilibrium.mixture import Mixture
from scco2_props.equilibrium.results import Equilibrium
from scco2_props.errors import NoSolutionError


def bubble_point(
    mixture: Mixture,
    *,
    x: inputs.Composition | None = None,
    w: inputs.Composition | None = None,
    T: float | None = None,
    P: float | None = None,
) -> Equilibrium:
    """The pressure (or temperature) at which liquid `x` first forms a lighter fluid.

    Mass fractions `w` may stand for `x`. A polymer solution may have split into two liquids by
    then. `phases` holds the bubble, with fraction zero, then the liquid. No solid but dry ice is
    considered.

    Examples:
        >>> from scco2_props import Mixture
        >>> round(bubble_point(Mixture(["CO2"]), T=290.0).P / 1e6, 1)
        5.3
    """
    return _saturation_point(mixture, mixture._fractions(x, "x", w), T, P, bubble=True)


def dew_point(
    mixture: Mixture,
    *,
    y: inputs.Composition | None = None,
    T: float | None = None,
    P: float | None = None,
) -> Equilibrium:
    """The pressure (or temperature) at which vapour `y` first forms a denser fluid.

    Where there are two, this is the lower pressure, or the higher temperature.
    """
    return _saturation_point(mixture, mixture._fractions(y, "y"), T, P, bubble=False)


def _saturation_point(
    mixture: Mixture, z: Array, T: float | None, P: float | None, bubble: bool
) -> Equilibrium:
    if inputs.exactly_one(T=T, P=P) == "T":
        line = Line(mixture, z, "P", inputs.temperature(T))
    else:
        line = Line(mixture, z, "T", inputs.pressure(P))
    if bubble and z[mixture._polymers].any():
        return boiling_solution(line)
    found = line.saturation(bubble)
    result = found.equilibrium(mixture)
    for ice in solid_states(mixture, z, result.T, result.P, ()):
        if math.log(z[ice.index]) + found.feed.state.ln_phi[ice.index] > ice.ln_phi:
            raise NoSolutionError(
                f"Dry ice forms first: the fluids would coexist at {result.T:.1f} K and "
                f"{result.P:g} Pa, where CO2 is solid. Use flash to find the state."
            )
    mixture._warn_if_extrapolated(result.T, z)
    return result
