"""Naproxen extracted by CO2 + ethanol: your own design first, and then the optimum."""

from scco2_flowsheets import cosolvent_extraction as extraction

m = extraction.build(model="prsv")
m.fs.extractor_pressure.value = 20e6
extraction.simulate(m)
extraction.optimize(m)
result = extraction.result(m)
for design in ("base_case", "optimum"):
    print(f"{design}: {result[design]['objective']:.2f} USD/kg at {result[design]['decisions']}")
