"""Purchase costs by IDAES's SSLW correlations, adapted to small equipment at high pressure."""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import pyomo.environ as pyo
from idaes.core import UnitModelCostingBlock, declare_process_block_class
from idaes.core.util.math import smooth_max
from idaes.models.costing import SSLW
from idaes.models.costing.SSLW import SSLWCostingData
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from pyomo.core.expr import replace_expressions

from scco2_props.unit_models.design import add_sizes, first, new_design

u = pyo.units
# Not far below these sizes the correlations turn, and make a smaller unit dearer.
LEAST_AREA, LEAST_PUMP = 14.0, 750.0  # m2, W
_SCALE_EXPONENT = 0.6
_IDLE = 1.0  # W; a duty is rounded off near zero


@declare_process_block_class("Costing")
class CostingData(SSLWCostingData):
    """A flowsheet's costs in US dollars of 2023, for stainless steel.

    Call an `add_` method for each unit, `cost_flow` for what is consumed, and then `cost_process`.
    """

    def build_global_params(self) -> None:
        self.base_currency, self.base_period = u.USD_2023, u.year
        for name, value, meaning in (
            ("installation_factor", 4.0, "Installed cost over purchase cost"),
            ("capital_charge", 0.2, "Of the installed cost, each year, upkeep included"),
            ("utilisation", 0.9, "Share of the year on stream"),
        ):
            self.add_component(name, variable := pyo.Var(doc=meaning))
            variable.fix(value)

    def build_process_costs(self) -> None:
        self.installed_cost = pyo.Expression(
            expr=self.installation_factor * self.aggregate_capital_cost
        )
        nothing = 0 * self.base_currency / u.year
        self.operating_cost = pyo.Expression(
            expr=self.utilisation * sum(self.aggregate_flow_costs.values(), nothing)
        )
        self.annual_cost = pyo.Expression(
            expr=self.capital_charge * self.installed_cost / u.year + self.operating_cost
        )

    def add_vessel(self, unit: Any, count: int = 1) -> None:
        """For a unit whose `design` has a vessel."""

        def method(block: Any) -> None:
            design, steel = unit.design, SSLW.VesselMaterial.StainlessSteel316
            vars(block)["unit_model"] = design
            SSLWCostingData.cost_vessel(block, True, steel, include_platforms_ladders=False)
            # SSLW takes the wall as a given number; here it follows the pressure.
            old = block.weight_eq.expr
            wall = u.convert(design.wall_thickness, u.inch)
            block.weight_eq.set_value(replace_expressions(old, {id(block.shell_thickness): wall}))

        self._add(unit, method, count)

    def add_exchanger(self, unit: Any) -> None:
        """For a Heater. Its `design` gains `area`, from `heat_transfer_coefficient` and `driving_force`."""
        design = new_design(
            unit,
            heat_transfer_coefficient=(500.0, u.W / u.m**2 / u.K, "Overall"),
            driving_force=(20.0, u.K, "Mean temperature difference"),
        )
        duty = _magnitude(first(unit.heat_duty))
        add_sizes(design, area=duty / design.heat_transfer_coefficient / design.driving_force)
        area, factor = _in_range(design.area, LEAST_AREA * u.m**2)
        like = {"area": area, "hot_side": unit.control_volume}
        self._add(unit, partial(SSLWCostingData.cost_heat_exchanger, integer=False), factor, **like)

    def add_compressor(self, unit: Any, power: Any = None) -> None:
        """A reciprocating one, for the unit's work or for a given power."""
        work = _magnitude(first(unit.work_mechanical) if power is None else power)
        add_sizes(new_design(unit), power=work)
        kind = SSLW.CompressorType.Reciprocating
        self._add(
            unit,
            partial(SSLWCostingData.cost_compressor, compressor_type=kind, integer=False),
            1,
            work,
        )

    def add_pump(self, unit: Any) -> None:
        """A plunger pump with its motor."""
        add_sizes(new_design(unit), power=_magnitude(first(unit.work_mechanical)))
        work, factor = _in_range(unit.design.power, LEAST_PUMP * u.W)
        method = partial(
            SSLWCostingData.cost_pump, pump_type=SSLW.PumpType.Reciprocating, integer=False
        )
        self._add(
            unit, method, factor, work, deltaP=unit.deltaP, control_volume=unit.control_volume
        )

    def _add(
        self, unit: Any, method: Callable[[Any], None], factor: Any, work: Any = None, **like: Any
    ) -> None:
        """Cost a unit as `factor` times an SSLW one, which has this work and these attributes."""

        def costing(block: Any) -> None:
            block.reference = reference = pyo.Block(concrete=True)
            config = SimpleNamespace(
                compressor=True, thermodynamic_assumption=ThermodynamicAssumption.isentropic
            )
            work_at = dict.fromkeys(unit.flowsheet().time, work)
            vars(reference)["unit_model"] = SimpleNamespace(
                name=unit.name,
                flowsheet=unit.flowsheet,
                config=config,
                work_mechanical=work_at,
                **like,
            )
            method(reference)
            del vars(reference)["unit_model"]
            block.capital_cost = pyo.Var(initialize=1e4, bounds=(0, None), units=self.base_currency)
            purchase = u.convert(reference.capital_cost, self.base_currency)
            block.capital_cost_constraint = pyo.Constraint(
                expr=block.capital_cost == factor * purchase
            )

        unit.costing = UnitModelCostingBlock(flowsheet_costing_block=self, costing_method=costing)


def _magnitude(power: Any) -> Any:
    return pyo.sqrt((power / u.W) ** 2 + _IDLE**2) * u.W


def _in_range(size: Any, least: Any) -> tuple[Any, Any]:
    """A size that the correlation holds for, and the six-tenths rule's factor down to the true one."""
    ratio = smooth_max(size / least, 1.0, eps=0.1)
    return ratio * least, (size / least / ratio) ** _SCALE_EXPONENT


def evaluate_costs(block: Any) -> None:
    """Give a costing block its values. Each of its constraints defines one variable from others."""
    definitions = [c.expr.args for c in block.component_data_objects(pyo.Constraint)]
    for _ in definitions:
        before = [variable.value for variable, _ in definitions]
        for variable, expression in definitions:
            if (value := pyo.value(expression, exception=False)) is not None:
                variable.set_value(value, skip_validation=True)
        if before == [variable.value for variable, _ in definitions]:
            return
