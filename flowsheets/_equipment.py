"""Stock IDAES units, each with the specification that every plant here gives it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pyomo.environ as pyo
from idaes.core.util.math import smooth_min
from idaes.models import unit_models as stock
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from scco2_flowsheets._common_settings import BED_SIZING
from scco2_flowsheets._curves import condensing_temperature, curve, pure_co2
from scco2_flowsheets._guards import MeltGuard
from scco2_flowsheets._plant import Need, Plant, state_at
from scco2_flowsheets._sizing import choose

from scco2_props.equilibrium.solubility import SaturatedFluid
from scco2_props.errors import NoSolutionError
from scco2_props.files import quantities as q
from scco2_props.unit_models import Collector, ExtractionBed, KnockOutDrum, Nozzle

u = pyo.units
Place = tuple[float, float]
AMBIENT_T, AMBIENT_P = 298.15, 101325.0
_FIRM = 30.0  # so that the search for a feasible design gives this up last
_LEAST_LIQUID = 1e-4  # of the moles that enter a separator


def outlet_of(unit: Any) -> Any:
    return state_at(unit.outlet)


def exchanger(
    plant: Plant, name: str, at: Place, T: Any, kind: Any = stock.Heater, **config: Any
) -> Any:
    """A heater or cooler with outlet temperature T, or with `T(inlet temperature)`."""
    unit = plant.add(name, kind, at, **config)
    plant.purchases[unit] = ("exchanger" if kind is stock.Heater else "vessel", 1)
    inlet, outlet = state_at(unit.inlet), outlet_of(unit)
    target = T if hasattr(T, "is_expression_type") else T(inlet.temperature)
    unit.outlet_temperature = pyo.Constraint(expr=outlet.temperature == target)
    plant.heat.append((unit.heat_duty[0], outlet))
    return unit


def water_cooler(plant: Plant, name: str, at: Place) -> Any:
    """Cools as far as cooling water can, and lets a colder stream pass."""
    coldest = plant.fs.cooling_temperature / u.K
    return exchanger(plant, name, at, lambda T: smooth_min(T / u.K, coldest, eps=1.0) * u.K)


def _to_pressure(plant: Plant, unit: Any, P: Any) -> Any:
    unit.outlet_pressure = pyo.Constraint(expr=outlet_of(unit).pressure == P)
    plant.work.append(unit.work_mechanical[0])
    return unit


def compressor(
    plant: Plant, name: str, at: Place, P: Any, efficiency: Any, role: str = "compressor"
) -> Any:
    """Also CO2's pump: liquid CO2 is too compressible for the stock pump's volume times head."""
    unit = plant.add(name, stock.Compressor, at)
    plant.purchases[unit] = (role, 1)
    unit.efficiency_isentropic[0].set_value(pyo.value(efficiency))
    unit.efficiency = pyo.Constraint(expr=unit.efficiency_isentropic[0] == efficiency)
    return _to_pressure(plant, unit, P)


def liquid_pump(
    plant: Plant,
    name: str,
    at: Place,
    P: Any,
    feed: str,
    components: Sequence[str],
    T: Any = AMBIENT_T * u.K,
) -> Any:
    """Pumps a feed that comes at ambient pressure."""
    unit = plant.add(name, stock.Pump, at)
    plant.purchases[unit] = ("pump", 1)
    unit.efficiency_pump[0].set_value(pyo.value(plant.fs.pump_efficiency))
    unit.efficiency = pyo.Constraint(expr=unit.efficiency_pump[0] == plant.fs.pump_efficiency)
    inlet = plant.feed(feed, state_at(unit.inlet), components)
    unit.feed_temperature = pyo.Constraint(expr=inlet.temperature == T)
    inlet.pressure.fix(AMBIENT_P)
    return _to_pressure(plant, unit, P)


def valve(plant: Plant, name: str, at: Place, P: Any) -> Any:
    adiabatic = ThermodynamicAssumption.adiabatic
    unit = plant.add(
        name, stock.PressureChanger, at, compressor=False, thermodynamic_assumption=adiabatic
    )
    return _to_pressure(plant, unit, P)


def nozzle(plant: Plant, name: str, at: Place, P: Any) -> Any:
    unit = plant.add(name, Nozzle, at)
    plant.purchases[unit] = ("nozzle", 1)
    return _to_pressure(plant, unit, P)


def collector(plant: Plant, name: str, at: Place) -> Any:
    unit = plant.add(name, Collector, at)
    plant.purchases[unit] = ("vessel", 1)
    choose(plant, unit, residence_time="collector_residence_time")
    return unit


def mixer(plant: Plant, name: str, at: Place, inlets: list[str], P: Any) -> Any:
    none = stock.MomentumMixingType.none
    unit = plant.add(name, stock.Mixer, at, inlet_list=inlets, momentum_mixing_type=none)
    unit.outlet_pressure = pyo.Constraint(expr=outlet_of(unit).pressure == P)
    return unit


def purge(plant: Plant, at: Place) -> Any:
    same_state = stock.EnergySplittingType.equal_molar_enthalpy
    unit = plant.add(
        "purge_split",
        stock.Separator,
        at,
        outlet_list=["vent", "recycle"],
        energy_split_basis=same_state,
    )
    unit.share = pyo.Constraint(expr=unit.split_fraction[0, "vent"] == plant.fs.purge)
    plant.product("purge", unit.vent)
    return unit


def drum(plant: Plant, name: str, at: Place, holdup: str = "holdup_time") -> Any:
    unit = plant.add(name, KnockOutDrum, at)
    plant.purchases[unit] = ("vessel", 1)
    choose(plant, unit, holdup_time=holdup)
    inlet, label = state_at(unit.inlet), name.replace("_", " ")
    plant.needs.append(
        Need(f"liquid_in_{name}", inlet, f"vapour and liquid in the {label}", _has_vapor_and_liquid)
    )
    liquid = sum(inlet.phase_frac[p] for p in inlet.phase_list if p.startswith("Liq"))
    plant.specify(
        f"liquid_in_{name}", f"{label.capitalize()} holds liquid", 100 * (liquid - _LEAST_LIQUID)
    )
    return unit


def _has_vapor_and_liquid(state: Any) -> bool:
    return {"Vap", "Liq"} <= set(state.phases_present)


def one_fluid(plant: Plant, name: str, state: Any, where: str, solid: bool) -> None:
    """Need a single fluid here, with or without solid."""

    def holds(state: Any) -> bool:
        phases = state.phases_present
        return ("Sol" in phases) == solid and len(phases) == 1 + solid

    text = f"one fluid {'with' if solid else 'and no'} solid {where}"
    plant.needs.append(Need(name, state, text, holds, pinned=True))


def saturator(plant: Plant, name: str, at: Place) -> Any:
    unit = plant.add(name, ExtractionBed, at)
    plant.purchases[unit] = ("vessel", 2)  # one is charged while the other runs
    choose(plant, unit, **{s.name.removeprefix("bed_"): s.name for s in BED_SIZING})
    unit.approach.unfix()
    unit.set_approach = pyo.Constraint(expr=unit.approach[0] == plant.fs.approach)
    plant.feed("solid_feed", unit.solid_feed[0], plant.mixture.names[-1:])
    plant.heat.append((unit.heat_duty[0], outlet_of(unit)))
    loading = unit.saturated[0].mass_frac_phase_comp["Vap", plant.mixture.names[-1]]
    text = "The fluid stays a solution, and does not run over into a melt"
    plant.limit("maximum_loading", text, loading, q.FRACTION, most=plant.fs.maximum_loading)
    text = f"a solution in the {name}, not a melt that takes up all the solvent"
    plant.needs.append(
        Need("maximum_loading", unit.saturated[0], text, lambda _: pyo.value(loading) < 0.5)
    )
    one_fluid(plant, f"no_melt_in_{name}", unit.saturated[0], f"in the {name}", solid=True)
    MeltGuard.of_stream(
        plant, f"no_melt_in_{name}", f"No melt forms in the {name}", unit.saturated[0]
    )
    return unit


def solubility(plant: Plant, T: Any, P: Any, solvent: dict[str, float]) -> float:
    """The solute's mole fraction in a saturated solvent, for a first guess."""
    mixture, (T, P) = plant.mixture, (pyo.value(T), pyo.value(P))
    solute = len(mixture.names) - 1
    fluid = SaturatedFluid(mixture, [solute], T, P, mixture._fractions(solvent, "solvent"))
    if found := fluid.first_root("stable"):
        return float(found.state.x[solute])
    raise NoSolutionError(f"{mixture.names[solute]} melts at {T:.1f} K and {P / 1e6:.3g} MPa.")


def keep_co2_gaseous(plant: Plant, name: str, T: Any, P: Any) -> None:
    """Close to its boiling point, CO2 leaves a separator with the liquid."""
    boiling = partial(condensing_temperature, pure_co2(plant))
    gap = T - curve(plant, f"co2_boiling_point_in_{name}", boiling, P, "K")
    text = f"{name.replace('_', ' ').capitalize()} is above CO2's boiling point"
    least = plant.fs.boiling_margin
    plant.limit(f"gas_in_{name}", text, gap, q.TEMPERATURE_GAP, least=least, weight=_FIRM)
