"""Scaling factors for IDAES's scaling tools. `scco2_props.solve` needs none."""

from typing import Any

import pyomo.environ as pyo
from idaes.core.scaling import CustomScalerBase

TYPICAL_SCALING = {"temperature": 1e-2, "pressure": 1e-6, "enth_mol": 1e-4, "entr_mol": 1e-2}


class FluidStateScaler(CustomScalerBase):
    """Scales a state by its current flows, so fix or initialise the state first."""

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        def scale(component: Any, factor: float) -> float:
            self.set_component_scaling_factor(component, factor, overwrite=overwrite)
            return self.get_scaling_factor(component)

        total = pyo.value(model.flow_mol) or 1.0
        flows = {
            j: scale(v, 1 / max(v.value, 1e-4 * total)) for j, v in model.flow_mol_comp.items()
        }
        flow, density = min(flows.values()), 1e-4
        factors = TYPICAL_SCALING | {
            "flow_mol": flow,
            "flow_mol_phase": flow,
            "flow_vol": flow / density,
            "enth_mol_phase": TYPICAL_SCALING["enth_mol"],
            "entr_mol_phase": TYPICAL_SCALING["entr_mol"],
            "enthalpy_flow_terms": flow * TYPICAL_SCALING["enth_mol"],
            "material_density_terms": density,
            "energy_density_terms": density * TYPICAL_SCALING["enth_mol"],
        }
        for name, factor in factors.items():
            if (built := model.component(name)) is not None:
                for entry in built.values():
                    scale(entry, factor)
        for (_, j), entry in model.flow_mol_phase_comp.items():
            scale(entry, flows[j])
        for variable in model.component_data_objects(pyo.Var):
            self.set_variable_scaling_factor(variable, 1.0, overwrite=False)

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        """Every equation of a state is written with terms of order one."""
        for constraint in model.component_data_objects(pyo.Constraint):
            self.set_constraint_scaling_factor(constraint, 1.0, overwrite=overwrite)
