"""An SAS plant for naproxen from methanol with fitted binary parameters, and what to beware of."""

from scco2_flowsheets import sas

m = sas.build(cosolvent="methanol", model="prsv", output="2 kg/h")
sas.optimize(m)
result = sas.result(m)
print(
    f"{m.fs.precipitator_pressure.value / 1e6:.1f} MPa, {m.fs.co2_ratio.value:.1f} kg of CO2 a kg"
)
print(f"yield {result['optimum']['figures']['yield']:.1%}", *result["notes"], sep="\n")
