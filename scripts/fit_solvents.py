"""Fit kij(T) and lij of CO2 with solvents, and print the table of docs/validation.md.

SCCO2_REFERENCE_DATA=FOLDER python scripts/fit_solvents.py
"""

import warnings
from contextlib import suppress

from reference import bubble_points, error, fitted, record, summary, write_pairs

import scco2_props as sc
from scco2_props.fitting.equation_of_state import predictions

SOLVENTS = (
    "methanol",
    "ethanol",
    "1-propanol",
    "2-propanol",
    "1-butanol",
    "2-butanol",
    "2-methyl-1-propanol",
    "2-methyl-2-propanol",
    "1-pentanol",
    "3-pentanol",
    "3-methyl-1-butanol",
    "2,2-dimethyl-1-propanol",
    "cyclopentanol",
    "acetone",
    "ethyl acetate",
    "dimethyl sulfoxide",
    "dimethylformamide",
    "N-methylpyrrolidone",
    "dichloromethane",
    "toluene",
    "styrene",
    "water",
)
TEMPERATURES, LIQUIDS = (288.0, 360.0), (0.1, 0.7)
OTHER_RANGES = {"water": (TEMPERATURES, (0.001, 0.015)), "cyclopentanol": ((360.0, 410.0), LIQUIDS)}
FOLDS = 3


def fit(mixture: sc.Mixture, points: list) -> sc.Mixture:
    """A slope needs a span of temperature, and lij a span of composition."""
    span = max(p.T for p in points) - min(p.T for p in points)
    width = max(p.x_CO2 for p in points) - min(p.x_CO2 for p in points)
    return fitted(
        mixture,
        ["kij"] + ["lij"] * (width > 0.2 and mixture.model != "pcsaft") + ["kij_T"] * (span > 15),
        points,
    )


def left_out(mixture: sc.Mixture, papers: dict[str, list]) -> str:
    """The error on papers that the fit has not seen, a third of them at a time."""
    groups, found, points = list(papers.values()), [], []
    for fold in range(min(FOLDS, len(groups)) if len(groups) > 1 else 0):
        seen = [p for n, group in enumerate(groups) if n % FOLDS != fold for p in group]
        unseen = [p for group in groups[fold::FOLDS] for p in group]
        found += predictions(fit(mixture, seen), unseen)
        points += unseen
    return summary(found, points) if points else "-"


def predicted(name: str, model: str, points: list) -> str:
    try:
        return error(sc.Mixture(["CO2", name], model), points)
    except sc.InputError:  # no sigma profile
        return "-"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    records = []
    print(
        "| solvent | points | papers | MHV1 | WS | prsv, fitted | prsv, papers left out | pcsaft, fitted |"
    )
    for name in SOLVENTS:
        papers = bubble_points(name, *OTHER_RANGES.get(name, (TEMPERATURES, LIQUIDS)))
        points = [point for group in papers.values() for point in group]
        source = "fitted to bubble pressures: " + "; ".join(papers)
        errors = {}
        for model in ("pcsaft", "pr", "prsv"):
            with suppress(sc.InputError):  # pcsaft lacks some
                mixture = fit(sc.Mixture(["CO2", name], model), points)
                errors[model] = error(mixture, points)
                records.append(record(mixture, points, source))
        columns = [predicted(name, f"prsv-{rule}-cosmosac", points) for rule in ("mhv1", "ws")]
        columns += [errors["prsv"], left_out(mixture, papers), errors.get("pcsaft", "-")]
        print(f"| {name} | {len(points)} | {len(papers)} | {' | '.join(columns)} |", flush=True)
    write_pairs("fitted-solvents.json", records)
