"""A new drug, from its SMILES string and melting data to an SAS design. It needs the sigma extra.

Nicotinamide stands in for yours. Its profile takes a few minutes the first time. Every number that
comes out is a prediction from estimated constants: use it to plan measurements, not to build.
"""

import json
from pathlib import Path

from chemicals.acentric import LK_omega
from scco2_flowsheets import sas
from thermo import Joback

import scco2_props as sc

SMILES = "NC(=O)c1cccnc1"
# Put your calorimeter's values here, in K and J/mol.
melting = {key: sc.Component("nicotinamide").constant(key).value for key in ("Tm", "Hfus")}

sc.sigma_profile(SMILES, name="my drug", progress=print).save("my-drug.sigma")

groups = Joback(SMILES)
guess = groups.estimate()
critical = {"Tc": guess["Tc"], "Pc": guess["Pc"]}
critical["omega"] = LK_omega(guess["Tb"], guess["Tc"], guess["Pc"])
drug = {
    "name": "my drug",
    "values": {"mw": groups.MW / 1000, **melting, **critical},
    "cp_ig": guess["Cpig_coeffs"],
    "estimated": list(critical),
}
source = "melting data from chemicals; the rest by Joback's method"
content = {"format": "scco2-parameters", "version": 1, "source": source, "components": [drug]}
Path("my-drug.json").write_text(json.dumps(content, indent=1), encoding="utf-8")

m = sas.build(solute="my drug", parameters="my-drug.json", sigma_profile="my-drug.sigma")
sas.optimize(m)
result = sas.result(m)
print(json.dumps(result["optimum"], indent=1), *result["notes"], sep="\n")
