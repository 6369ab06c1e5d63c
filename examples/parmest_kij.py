"""kij of CO2 + neopentanol by Pyomo's parmest, from Table 2 of Hsieh, Windmann and Vrabec.

Each experiment is a state block with two phases at the measured T and P. What is measured is the
liquid's composition.
"""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock
from pyomo.contrib.parmest import parmest
from pyomo.contrib.parmest.experiment import Experiment

from scco2_props.packages import CosmoSacParameterBlock

PAIR = ("CO2", "neopentanol")
# T in K, P in MPa, and x of CO2.
POINTS = [(333.2, 5.09, 0.280), (333.2, 6.63, 0.405), (353.2, 5.33, 0.267), (353.2, 7.33, 0.366)]


class Saturation(Experiment):
    def __init__(self, T, P, x):
        self.T, self.P, self.x = T, P * 1e6, x

    def get_labeled_model(self):
        m = pyo.ConcreteModel()
        m.fs = FlowsheetBlock(dynamic=False)
        m.fs.props = CosmoSacParameterBlock(components=list(PAIR), model="prsv", kij={PAIR: 0.08})
        m.fs.state = m.fs.props.build_state_block([0], defined_state=True)
        state = m.fs.state[0]
        state.flow_mol_comp["CO2"].fix(0.8)
        state.flow_mol_comp["neopentanol"].fix(0.2)
        state.temperature.fix(self.T)
        state.pressure.fix(self.P)
        m.fs.state.initialize()
        m.x = pyo.Var(initialize=self.x)
        m.liquid = pyo.Constraint(expr=m.x == state.mole_frac_phase_comp["Liq", "CO2"])

        m.experiment_outputs = pyo.Suffix(direction=pyo.Suffix.LOCAL)
        m.experiment_outputs[m.x] = self.x
        m.unknown_parameters = pyo.Suffix(direction=pyo.Suffix.LOCAL)
        m.unknown_parameters[m.fs.props.kij[PAIR]] = pyo.ComponentUID(m.fs.props.kij[PAIR])
        return m


squares, found = parmest.Estimator([Saturation(*p) for p in POINTS], obj_function="SSE").theta_est()
print(f"kij = {dict(found).popitem()[1]:.4f}; root mean square error in x = {squares**0.5:.4f}")
