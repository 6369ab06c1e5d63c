"""Fit the binary parameters of CO2 with monomers and polymers, and print their errors.

SCCO2_REFERENCE_DATA=FOLDER python scripts/fit_polymers.py
"""

import warnings

from reference import outside, record, write_pairs

import scco2_props as sc
from scco2_props.fitting.equation_of_state import ParameterSpace, fit_parameters
from scco2_props.validation.data import DISCORDANT, cloud_samples, mma_points, together
from scco2_props.validation.scoring import error, fitted

FREE = {"pr": ["lij"], "prsv": ["lij", "lij_T"], "pr-ws-nrtl": ["tij", "tji"]}


def monomer(name: str, model: str) -> dict:
    papers = outside().monomer(name)
    apart = papers.pop(DISCORDANT, [])
    points, sources = together(papers), list(papers)
    lora = mma_points("Lora and McHugh 1999") if name == "methyl methacrylate" else []
    sources += ["Lora and McHugh 1999, through Damnjanovic 2005"] * bool(lora)
    free, weights = ["kij", "kij_T", *FREE.get(model, [])], [1.0] * len(points) + [3.0] * len(lora)
    mixture = fitted(sc.Mixture(["CO2", name], model), free, points + lora, weights)
    groups = (points, lora, apart, mma_points("Damnjanovic 2005")) if lora else (points,)
    print(name, model, *(error(mixture, group) for group in groups), flush=True)
    return record(mixture, points + lora, f"fitted to bubble pressures: {'; '.join(sources)}")


def melt(name: str, model: str) -> dict:
    points = together(papers := outside().sorption(name))
    mixture = fitted(
        sc.Mixture(["CO2", sc.Polymer(name, Mn=100.0)], model), ["kij", "kij_T"], points
    )
    print(name, model, len(points), error(mixture, points), flush=True)
    return record(mixture, points, f"fitted to sorption: {', '.join(sorted(papers))}")


def cloud(with_co2: dict[str, dict]) -> list[dict]:
    """PMMA's two pairs, from sample 1128 alone: the others lie on the bubble curve.

    With sorption's CO2 + PMMA, no MMA + PMMA brings the cloud points within 35%. The closest one
    is kept and CO2 + PMMA refitted, which leaves PMMA as insoluble in pure CO2 as the points allow.
    """
    points = cloud_samples()["1128"]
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
        records += [melt("PMMA", model), melt("polystyrene", model)]
    records += [melt("polystyrene", "saft")]
    records += cloud({"MMA": records[0], "PMMA": melt("PMMA", "saft")})
    write_pairs("fitted-polymers.json", records)
