"""Naphthalene comes out of CO2 as a stock IDAES unit lets the pressure down."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models.unit_models.pressure_changer import PressureChanger, ThermodynamicAssumption

import scco2_props as sc
from scco2_props.packages import SolidSolubilityParameterBlock

m = pyo.ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)
m.fs.props = SolidSolubilityParameterBlock(components=["CO2", "naphthalene"], model="pr")
m.fs.valve = valve = PressureChanger(
    property_package=m.fs.props, thermodynamic_assumption=ThermodynamicAssumption.adiabatic
)
valve.inlet.flow_mol_comp[0, "CO2"].fix(0.98)
valve.inlet.flow_mol_comp[0, "naphthalene"].fix(0.02)
valve.inlet.temperature.fix(328.15)
valve.inlet.pressure.fix(25e6)
valve.outlet.pressure.fix(9e6)

sc.solve(m)
outlet = valve.control_volume.properties_out[0]
solid = pyo.value(outlet.flow_mol_phase_comp["Sol", "naphthalene"])
print(f"At {outlet.temperature.value:.1f} K, {solid / 0.02:.0%} of the naphthalene is solid")
