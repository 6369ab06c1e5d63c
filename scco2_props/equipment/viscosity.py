"""The viscosity of a dense fluid, by Lohrenz, Bray and Clark's correlation as `chemicals` has it."""

from functools import cache

from chemicals import Pc, Tc, Vc
from chemicals.viscosity import Lorentz_Bray_Clarke

from scco2_props.substances.constants import CO2_CAS
from scco2_props.substances.correlations import CO2_MOLAR_MASS


@cache
def _constants() -> tuple[list[float], ...]:
    return [1e3 * CO2_MOLAR_MASS], [Tc(CO2_CAS)], [Pc(CO2_CAS)], [Vc(CO2_CAS)]


def co2_viscosity(T: float, density: float) -> float:
    """In Pa s, at a density in kg/m3. What is dissolved is not counted."""
    return Lorentz_Bray_Clarke(T, 0.0, CO2_MOLAR_MASS / density, [1.0], *_constants())
