"""The rule that calls a fluid vapour or liquid.

A lone fluid is liquid if it lies on the dense side of a van der Waals loop in the isotherm of its
own composition. So every fluid above its (pseudo-)critical temperature is vapour, however dense.
Of coexisting fluids, all but the most loosely packed are liquid. That one is vapour, unless it
would be liquid alone and its main component is below its own critical temperature.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from scco2_props.equilibrium.arrays import Array
from scco2_props.equilibrium.fluid import Fluid, FluidState


def fluid_kinds(fluid: Fluid, states: Sequence[FluidState]) -> list[str]:
    """The kind of each state; they come most loosely packed first."""
    loosest = states[0]
    liquid = _has_loop_below(fluid, loosest.T, loosest.x, loosest.packing)
    if liquid and len(states) > 1:
        main = np.eye(loosest.x.size)[loosest.x.argmax()]
        liquid = _has_loop_below(fluid, loosest.T, main, fluid.model.liquid_packing)
    return ["liquid" if liquid else "vapor"] + ["liquid"] * (len(states) - 1)


def _has_loop_below(fluid: Fluid, T: float, x: Array, packing: float) -> bool:
    fluid.set_isotherm(T, x)
    grid = np.linspace(0, packing, 10)
    slopes = [fluid.pressure(point)[1] for point in grid[1:-1]]
    if min(slopes) < 0:
        return True
    lowest = int(np.argmin(slopes))
    flattest = scipy.optimize.minimize_scalar(
        lambda point: fluid.pressure(point)[1],
        bounds=(grid[lowest], grid[lowest + 2]),
        method="bounded",
        options={"xatol": 1e-4 * packing},
    )
    return bool(flattest.fun < 0)
