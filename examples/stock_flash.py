"""CO2 + ethanol let down into a stock IDAES Flash, predicted with no mixture data."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models.unit_models import Flash

import scco2_props as sc
from scco2_props.packages import CosmoSacParameterBlock

m = pyo.ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)
m.fs.props = CosmoSacParameterBlock(components=["CO2", "ethanol"])
m.fs.drum = drum = Flash(property_package=m.fs.props)
drum.inlet.flow_mol_comp[0, "CO2"].fix(0.9)
drum.inlet.flow_mol_comp[0, "ethanol"].fix(0.1)
drum.inlet.temperature.fix(333.15)
drum.inlet.pressure.fix(20e6)
drum.heat_duty.fix(2e3)
drum.deltaP.fix(-15e6)

sc.solve(m)
drum.report()
