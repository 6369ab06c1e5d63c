"""Running a plant's CO2 loop on Span and Wagner's equation, with the solute's trace passing by."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pyomo.environ as pyo
from idaes.models.unit_models import Translator
from scco2_flowsheets._plant import Plant, state_at

from scco2_props.equilibrium.correlation import reference_co2
from scco2_props.files import quantities as q
from scco2_props.packages import FluidParameterBlock


class PureLoop:
    """With `loop_model = "same"` it changes nothing."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._used = plant, plant.case["loop_model"] == "span-wagner"
        if self._used:
            plant.fs.loop_props = FluidParameterBlock(mixture=reference_co2(), state_vars="PH")
            plant.loop_package = plant.fs.loop_props

    @contextmanager
    def inside(self) -> Iterator[None]:
        """Units that are added meanwhile belong to the loop."""
        self._plant.package = self._plant.loop_package
        yield
        self._plant.package = self._plant.fs.props

    def leave(self, port: Any, at: tuple[float, float]) -> Any:
        """The port at which the loop's CO2 has joined the plant's own model."""
        fs = self._plant.fs
        return (
            self._translate("from_loop", port, fs.loop_props, fs.props, at) if self._used else port
        )

    def enter(self, port: Any, at: tuple[float, float]) -> Any:
        if not self._used:
            return port
        fs = self._plant.fs
        port = self._translate("to_loop", port, fs.props, fs.loop_props, at)
        before, after = state_at(fs.to_loop.inlet), state_at(fs.from_loop.outlet)
        others = list(self._plant.mixture.names[1:])
        fs.bypass = pyo.Constraint(
            others, rule=lambda _, j: after.flow_mol_comp[j] == before.flow_mol_comp[j]
        )
        self._plant.report("enthalpy_gap_between_models", sum(self._plant.model_gaps), q.POWER)
        return port

    def _translate(
        self, name: str, port: Any, source: Any, target: Any, at: tuple[float, float]
    ) -> Any:
        plant = self._plant
        unit = plant.place(
            name, Translator(inlet_property_package=source, outlet_property_package=target), at
        )
        old, new = state_at(unit.inlet), state_at(unit.outlet)
        unit.same_temperature = pyo.Constraint(expr=new.temperature == old.temperature)
        unit.same_pressure = pyo.Constraint(expr=new.pressure == old.pressure)
        unit.same_co2 = pyo.Constraint(expr=new.flow_mol_comp["CO2"] == old.flow_mol_comp["CO2"])
        vars(unit)["estimate_states"] = partial(_estimate, old, new)
        plant.model_gaps.append(new.flow_mol * new.enth_mol - old.flow_mol * old.enth_mol)
        plant.connect(f"{name}_co2", port, unit.inlet)
        return unit.outlet


def _estimate(old: Any, new: Any, _: float) -> None:
    co2 = old.flow_mol_comp["CO2"].value
    flows = {j: co2 * (1.0 if j == "CO2" else 1e-6) for j in new.component_list}
    new._phase_keeper.set(flows, old.temperature.value, old.pressure.value)
