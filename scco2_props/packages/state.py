"""The IDAES state block."""

from collections.abc import Mapping
from functools import partialmethod
from typing import Any

import pyomo.environ as pyo
from idaes.core import (
    EnergyBalanceType,
    MaterialBalanceType,
    MaterialFlowBasis,
    StateBlock,
    StateBlockData,
    declare_process_block_class,
)

from scco2_props.equilibrium.inputs import PRESSURE_RANGE
from scco2_props.models.ideal_gas import TEMPERATURE_RANGE
from scco2_props.packages.initializer import FluidStateInitializer, fix_state, flash_states
from scco2_props.packages.properties import ALWAYS, ON_DEMAND, build_property
from scco2_props.packages.scaler import FluidStateScaler
from scco2_props.packages.stream_keeper import DEFAULT_STATE, StreamKeeper

units = pyo.units


class _FluidStateBlock(StateBlock):
    default_initializer = FluidStateInitializer
    default_scaler = FluidStateScaler

    def fix_initialization_states(self) -> None:
        fix_state(self, None)

    def initialize(
        self,
        state_args: Mapping[str, Any] | None = None,
        state_vars_fixed: bool = False,
        hold_state: bool = False,
        outlvl: int = 0,
        solver: Any = None,
        optarg: Any = None,
    ) -> list[Any] | None:
        """Set every variable from the numeric flash. No solver is needed, so none is used.

        With `hold_state`, the state variables stay fixed, and the result is for `release_state`.
        """
        fixed = [] if state_vars_fixed else fix_state(self, state_args)
        try:
            flash_states(self)
        except BaseException:
            self.release_state(fixed)
            raise
        if hold_state:
            return fixed
        self.release_state(fixed)
        return None

    def release_state(self, flags: list[Any] | None, outlvl: int = 0) -> None:
        for variable in flags or ():
            variable.unfix()


@declare_process_block_class("FluidStateBlock", block_class=_FluidStateBlock)
class FluidStateBlockData(StateBlockData):
    """A stream at phase equilibrium.

    The state variables say nothing of the phases, so the block always holds its own flash, and
    has no redundant equation for `defined_state` to remove.
    """

    def build(self) -> None:
        super().build()
        names = self.component_list
        self.flow_mol_comp = pyo.Var(
            names, initialize=DEFAULT_STATE["flow"], bounds=(0, None), units=units.mol / units.s
        )
        self.temperature = pyo.Var(
            initialize=DEFAULT_STATE["T"], bounds=TEMPERATURE_RANGE, units=units.K
        )
        self.pressure = pyo.Var(
            initialize=DEFAULT_STATE["P"], bounds=PRESSURE_RANGE, units=units.Pa
        )
        if self.params.config.state_vars == "PH":
            self.enth_mol = pyo.Var(initialize=0.0, units=units.J / units.mol)
            self.enth_mol_eqn = pyo.Constraint()
        self.flow_mol = pyo.Expression(expr=sum(self.flow_mol_comp.values()))
        self.mole_frac_comp = pyo.Var(names, initialize=1 / len(names))
        self.phase_frac = pyo.Var(self.phase_list, initialize=0.0)
        self.phase_frac_eqn = pyo.Constraint(self.phase_list)
        StreamKeeper(self).start_as_one_fluid()
        for name in ALWAYS:
            build_property(self, name)

    @property
    def phases_present(self) -> tuple[str, ...]:
        """The names of the phases that the stream has now."""
        phases = self._phase_keeper.layout()
        return phases.fluids + (("Sol",) if phases.solids else ())

    def _build(self, name: str) -> None:
        build_property(self, name)

    def define_state_vars(self) -> dict[str, Any]:
        thermal = "enth_mol" if self.params.config.state_vars == "PH" else "temperature"
        return {name: getattr(self, name) for name in ("flow_mol_comp", thermal, "pressure")}

    def define_display_vars(self) -> dict[str, Any]:
        names = ("flow_mol_comp", "temperature", "pressure", "phase_frac")
        return {name: getattr(self, name) for name in names}

    def get_material_flow_terms(self, p: str, j: str) -> Any:
        if (p, j) not in self.phase_component_set:
            return self.params._zero_flow
        return self.flow_mol_phase_comp[p, j]

    def get_enthalpy_flow_terms(self, p: str) -> Any:
        return self.enthalpy_flow_terms[p]

    def get_material_density_terms(self, p: str, j: str) -> Any:
        return self.material_density_terms[p, j]

    def get_energy_density_terms(self, p: str) -> Any:
        return self.energy_density_terms[p]

    def default_material_balance_type(self) -> MaterialBalanceType:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> EnergyBalanceType:
        return EnergyBalanceType.enthalpyTotal

    def get_material_flow_basis(self) -> MaterialFlowBasis:
        return MaterialFlowBasis.molar

    def model_check(self) -> None:
        """Bounds and `scco2_props.solve` do the checking."""

    def calculate_scaling_factors(self) -> None:
        super().calculate_scaling_factors()
        FluidStateScaler().scale_model(self)


for _name in ON_DEMAND:
    setattr(
        FluidStateBlockData, f"_build_{_name}", partialmethod(FluidStateBlockData._build, _name)
    )
