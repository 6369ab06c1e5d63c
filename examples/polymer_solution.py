"""Cloud and bubble pressures of PMMA in CO2 + MMA, and CO2's uptake by the melt."""

import scco2_props as sc

pmma = sc.Polymer("PMMA", Mn=96.85)
solution = sc.Mixture(["CO2", "MMA", pmma], model="saft")
w = {"CO2": 0.521, "MMA": 0.454, "PMMA": 0.025}
for T in (303.15, 323.15, 343.15):
    cloud, bubble = sc.cloud_point(solution, w=w, T=T), sc.bubble_point(solution, w=w, T=T)
    print(f"{T} K: clouds at {cloud.P / 1e6:.1f} MPa, boils at {bubble.P / 1e6:.1f} MPa")

melt = sc.Mixture(["CO2", pmma], model="pcsaft")
uptake, swelling = (call(melt, "PMMA", T=400.0, P=15e6) for call in (sc.sorption, sc.swelling))
print(f"At 400 K and 15 MPa the melt takes up {uptake:.3f} kg/kg and swells by {swelling:.1%}")
