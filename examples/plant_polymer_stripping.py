"""Monomer stripped from molten PMMA by CO2, with the specifications that hold the optimum."""

from scco2_flowsheets import polymer_stripping as stripping

m = stripping.build()
stripping.optimize(m)
result = stripping.result(m)
print(f"{result['optimum']['objective']:.4f} USD/kg, held by {result['active_constraints']}")
