"""CO2 is mixed into a solution of PMMA in its monomer, and the polymer comes out. Flows are in kg/s."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from idaes.models.unit_models import Mixer, MomentumMixingType

import scco2_props as sc
from scco2_props.packages import PolymerSaftParameterBlock

m = pyo.ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)
components = ["CO2", "MMA", sc.Polymer("PMMA", Mn=96.85)]
m.fs.props = PolymerSaftParameterBlock(components=components, flow_basis="mass")
m.fs.mixer = mixer = Mixer(
    property_package=m.fs.props,
    inlet_list=["gas", "solution"],
    momentum_mixing_type=MomentumMixingType.none,
)
for port, flows in ((mixer.gas, {"CO2": 1.0}), (mixer.solution, {"MMA": 0.45, "PMMA": 0.05})):
    for (_, name), flow in port.flow_mass_comp.items():
        flow.fix(flows.get(name, 0.0))
    port.temperature.fix(318.15)
    port.pressure.fix(15e6)
mixer.outlet.pressure.fix(15e6)

sc.solve(m)
mixed = mixer.mixed_state[0]
for phase in mixed.phases_present:
    flow, share = mixed.flow_mass_phase[phase], mixed.mass_frac_phase_comp[phase, "PMMA"]
    print(f"{phase}: {pyo.value(flow):.3f} kg/s with {pyo.value(share):.1%} PMMA")
