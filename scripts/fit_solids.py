"""Fit kij(T) for CO2 with the shipped solids, and write the parameter file.

SCCO2_REFERENCE_DATA=FOLDER python scripts/fit_solids.py
"""

import warnings

import numpy as np
from fitting import aard, mixture_with, reference_rows, write_pairs
from scipy.optimize import minimize

import scco2_props as sc
from scco2_props.models.base import REFERENCE_TEMPERATURE

MODELS = ("saft", "pr", "prsv")


def solubility_error(mix: sc.Mixture, solute: str, rows: list[dict]) -> float:
    try:
        found = [sc.solubility(mix, solute, T=float(r["T_K"]), P=float(r["P_Pa"])) for r in rows]
    except sc.NoSolutionError:
        return 1e3
    return aard(found, [float(r["y_solute"]) for r in rows])


def fit_naphthalene(model: str) -> dict:
    """One kij for each of the two isotherms, and the line through them."""
    rows = [r for r in reference_rows("solubility_pure_co2.csv") if r["solute"] == "naphthalene"]
    base = sc.Mixture(["CO2", "naphthalene"], model)
    best, errors = {}, {}
    for T in (308.15, 328.15):
        isotherm = [r for r in rows if float(r["T_K"]) == T and float(r["P_Pa"]) >= 10e6]
        fit = minimize(
            lambda k, rows=isotherm: solubility_error(
                mixture_with(base, kij=k[0]), "naphthalene", rows
            ),
            [0.1],
            method="Nelder-Mead",
            options={"xatol": 1e-5, "fatol": 1e-3},
        )
        best[T], errors[T] = fit.x[0], fit.fun
    slope = (best[328.15] - best[308.15]) / 20
    print(model, best, errors)
    return {
        "components": ["124-38-9", "91-20-3"],
        "models": [model],
        "values": {"kij": best[308.15] + slope * (REFERENCE_TEMPERATURE - 308.15), "kij_T": slope},
        "range_K": [308.15, 328.15],
        "source": "fitted to naphthalene's solubility from 10 MPa up: McHugh and Paulaitis 1980 "
        "(doi:10.1021/je60087a018) at 308 K, and an unreferenced compilation at 328 K",
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write_pairs("fitted-solids.json", [fit_naphthalene(model) for model in MODELS])
