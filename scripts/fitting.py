"""What the fitting scripts share."""

import csv
import json
import os
import sys
from pathlib import Path

import numpy as np

import scco2_props as sc
from scco2_props._storage import write_atomically
from scco2_props.substances.parameter_files import FORMAT, VERSION

DATA = Path(sc.__file__).parent / "substances" / "data"


def reference_rows(name: str) -> list[dict[str, str]]:
    folder = os.environ.get("SCCO2_REFERENCE_DATA")
    if not folder:
        sys.exit("Set SCCO2_REFERENCE_DATA to the folder that holds measured/.")
    with (Path(folder) / "measured" / name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def aard(calculated: list[float], measured: list[float]) -> float:
    return float(100 * np.mean(np.abs(np.divide(calculated, measured) - 1)))


def mixture_with(binary: sc.Mixture, **values: float) -> sc.Mixture:
    """A binary with only these parameters, without building its equations again."""
    keys = binary._equations.pair_keys()
    return binary._with_parameters(np.array([values.get(key, 0.0) for key, _, _ in keys]))


def write_pairs(name: str, pairs: list[dict]) -> None:
    for pair in pairs:
        pair["values"] = {key: float(f"{value:.5g}") for key, value in pair["values"].items()}
    source = f"fitted by scco2-props (scripts/{Path(sys.argv[0]).name})"
    content = {"format": FORMAT, "version": VERSION, "source": source, "pairs": pairs}
    write_atomically(DATA / name, json.dumps(content, indent=1) + "\n")
