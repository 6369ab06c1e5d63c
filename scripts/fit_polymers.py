"""Fit the binary parameters of CO2 with monomers and polymers, and print their errors.

SCCO2_REFERENCE_DATA=FOLDER python scripts/fit_polymers.py
"""

import warnings

from reference import bubble_points, error, fitted, paper_rows, record, reference_rows, write_pairs

import scco2_props as sc
from scco2_props.fitting.equation_of_state import ParameterSpace, fit_parameters
from scco2_props.fitting.measurements import BubblePoint, CloudPoint, Sorption

FREE = {"pr": ["lij"], "prsv": ["lij", "lij_T"], "pr-ws-nrtl": ["tij", "tji"]}
# Its pressures lie 15 to 19% above a fit that suits both other sets.
DISCORDANT = "doi:10.1021/je049639z"


def mma_points(source: str) -> list[BubblePoint]:
    """From x_MMA = 0.1: leaner mixtures are past the critical point."""
    return [
        BubblePoint(
            "MMA", float(row["T_C"]) + 273.15, float(row["P_bar"]) * 1e5, 1 - float(row["x_MMA"])
        )
        for row in paper_rows("co2_mma_saturation.csv")
        if row["source"].startswith(source) and float(row["x_MMA"]) >= 0.1
    ]


def monomer(name: str, model: str) -> dict:
    papers = bubble_points(name, (288.0, 400.0), (0.1, 0.9 if name != "styrene" else 0.7))
    apart = papers.pop(DISCORDANT, [])
    points, sources = [p for group in papers.values() for p in group], list(papers)
    lora = mma_points("Lora") if name == "methyl methacrylate" else []
    sources += ["Lora and McHugh 1999, through Damnjanovic 2005"] * bool(lora)
    free, weights = ["kij", "kij_T", *FREE.get(model, [])], [1.0] * len(points) + [3.0] * len(lora)
    mixture = fitted(sc.Mixture(["CO2", name], model), free, points + lora, weights)
    groups = (points, lora, apart, mma_points("Damn")) if lora else (points,)
    print(name, model, *(error(mixture, group) for group in groups), flush=True)
    return record(mixture, points + lora, f"fitted to bubble pressures: {'; '.join(sources)}")


def melt(name: str, label: str, model: str) -> dict:
    """Above 370 K: below, the polymer may be a glass."""
    rows = [
        r
        for r in reference_rows("sorption_co2_polymers.csv")
        if r["polymer"] == label and float(r["T_K"]) > 370
    ]
    points = [
        Sorption(name, *(float(r[key]) for key in ("T_K", "P_Pa", "kg_CO2_per_kg_polymer")))
        for r in rows
    ]
    mixture = fitted(
        sc.Mixture(["CO2", sc.Polymer(name, Mn=100.0)], model), ["kij", "kij_T"], points
    )
    print(name, model, len(points), error(mixture, points), flush=True)
    return record(
        mixture, points, f"fitted to sorption: {', '.join(sorted({r['reference'] for r in rows}))}"
    )


def cloud(with_co2: dict[str, dict]) -> list[dict]:
    """PMMA's two pairs, from sample 1128 alone: the others lie on the bubble curve.

    With sorption's CO2 + PMMA, no MMA + PMMA brings the cloud points within 35%. The closest one
    is kept and CO2 + PMMA refitted, which leaves PMMA as insoluble in pure CO2 as the points allow.
    """
    points = []
    for row in paper_rows("pmma_co2_mma_cloud.csv"):
        w = {name: float(row[f"{name}_wt_percent"]) / 100 for name in ("MMA", "PMMA")}
        T, P = float(row["T_C"]) + 273.15, float(row["P_bar"]) * 1e5
        points += [CloudPoint("PMMA", T, P, w | {"CO2": 1 - sum(w.values())})] * (
            row["sample"] == "1128"
        )
    kij = {
        ("CO2", name): (r["values"]["kij"], r["values"]["kij_T"]) for name, r in with_co2.items()
    }
    kij[("MMA", "PMMA")] = (-0.03, 0.0)
    source, records = "fitted to the cloud points of sample 1128 in Damnjanovic 2005", []
    for names, free in ((["MMA", "CO2"], ["kij"]), (["CO2", "MMA"], ["kij", "kij_T"])):
        mixture = sc.Mixture([*names, sc.Polymer("PMMA", Mn=96.85)], "saft", kij=kij)
        space = ParameterSpace(mixture, (names[0], "PMMA"), free)
        mixture = space.mixture_at(fit_parameters(space, points).values)
        print("cloud points", [round(100 * (p.predict(mixture) / p.P - 1), 1) for p in points])
        records.append(record(mixture, points, source))
        kij[(names[0], "PMMA")] = (records[-1]["values"]["kij"], 0.0)
    return records


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    models = ("saft", "pcsaft", "sanchez-lacombe", "pr-ws-nrtl", "pr", "prsv")
    records = [monomer("methyl methacrylate", model) for model in models]
    records += [monomer("styrene", model) for model in ("saft", "sanchez-lacombe", "pr-ws-nrtl")]
    for model in ("pcsaft", "sanchez-lacombe"):
        records += [melt("PMMA", "PMMA", model), melt("polystyrene", "PS", model)]
    records += [melt("polystyrene", "PS", "saft")]
    records += cloud({"MMA": records[0], "PMMA": melt("PMMA", "PMMA", "saft")})
    write_pairs("fitted-polymers.json", records)
