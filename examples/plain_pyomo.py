"""The lowest pressure at which CO2 is as dense as at 308 K and 20 MPa, in plain Pyomo."""

import pyomo.environ as pyo

import scco2_props as sc
from scco2_props.equations import add_phase

mix = sc.Mixture(["CO2", "naphthalene"], model="pr")
target = mix.phase(T=308.15, P=20e6, x=[1, 0]).dens_mol

m = pyo.ConcreteModel()
m.T = pyo.Var(initialize=315.0, bounds=(305.0, 330.0))
m.P = pyo.Var(initialize=25e6, bounds=(8e6, 40e6))
m.fluid = pyo.Block()
add_phase(m.fluid, mix, T=m.T, P=m.P, x=[1.0, 0.0])
m.dense_enough = pyo.Constraint(expr=m.fluid.dens_mol >= target)
m.pressure = pyo.Objective(expr=m.P)

sc.solve(m)
print(f"{m.P.value / 1e6:.2f} MPa at {m.T.value:.1f} K")
print(f"ln phi of naphthalene there: {m.fluid.ln_phi['naphthalene'].value:.2f}")
