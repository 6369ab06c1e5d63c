"""The RESS optimum at two purge rates, on all cores. Run it again, and the stored cases are reused."""

from scco2_flowsheets import sweep

study = sweep.run("ress", "purge-study", vary={"purge": "1%,10%"})
for row in study.rows:
    print(row["purge"], row["status"], f"{row['energy'] / 3.6e6:.3f} kWh/kg")
study.plot().savefig("purge-study/plot.png")
