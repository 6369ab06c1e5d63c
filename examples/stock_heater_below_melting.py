"""The duty of a stock IDAES Heater that takes CO2 to 5 K below naphthalene's melting point in it."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models.unit_models import Heater

import scco2_props as sc
from scco2_props.packages import MeltingParameterBlock

m = pyo.ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)
m.fs.props = MeltingParameterBlock(components=["CO2", "naphthalene"])
m.fs.heater = heater = Heater(property_package=m.fs.props)
heater.inlet.flow_mol_comp[0, "CO2"].fix(0.9)
heater.inlet.flow_mol_comp[0, "naphthalene"].fix(0.1)
heater.inlet.temperature.fix(310.0)
heater.inlet.pressure.fix(12e6)
outlet = heater.control_volume.properties_out[0]
melting = outlet.temperature_melting["naphthalene"]
m.margin = pyo.Constraint(expr=outlet.temperature == melting - 5 * pyo.units.K)

sc.solve(m)
print(f"It melts at {melting.value:.1f} K. The heater needs {heater.heat_duty[0].value:.0f} W.")
