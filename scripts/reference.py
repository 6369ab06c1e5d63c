"""What the fitting scripts share: the measured data, and writing a shipped file."""

import csv
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import scco2_props as sc
from scco2_props.fitting.equation_of_state import ParameterSpace, fit_parameters, predictions
from scco2_props.fitting.measurements import BubblePoint, Measurement
from scco2_props.fitting.regression import aard
from scco2_props.substances.parameter_files import write_parameter_file

DATA = Path(sc.__file__).parent / "substances" / "data"


def reference_rows(name: str) -> list[dict[str, str]]:
    folder = os.environ.get("SCCO2_REFERENCE_DATA")
    if not folder:
        sys.exit("Set SCCO2_REFERENCE_DATA to the folder that holds measured/.")
    with (Path(folder) / "measured" / name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def paper_rows(name: str) -> list[dict[str, str]]:
    with (DATA / "papers" / name).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def bubble_points(
    component: str, T: tuple[float, float], x_CO2: tuple[float, float]
) -> dict[str, list[BubblePoint]]:
    """The points within these ranges, by paper."""
    papers: dict[str, list[BubblePoint]] = {}
    for row in reference_rows("vle_co2_binary.csv"):
        if row["component"] == component and row["x_CO2"]:
            at, x = float(row["T_K"]), float(row["x_CO2"])
            if T[0] <= at <= T[1] and x_CO2[0] <= x <= x_CO2[1]:
                point = BubblePoint(component, at, float(row["P_Pa"]), x)
                papers.setdefault(row["reference"], []).append(point)
    return papers


def fitted(
    mixture: sc.Mixture,
    free: Sequence[str],
    points: Sequence[Measurement],
    weights: Sequence[float] | None = None,
) -> sc.Mixture:
    """The mixture with the `free` parameters of its first and last components fitted from zero."""
    ends = (mixture.names[0], mixture.names[-1])
    every = [key for key, _, _ in mixture._equations.pair_keys() if key != "alpha"]
    blank = ParameterSpace(mixture, ends, list(dict.fromkeys(every)))
    space = ParameterSpace(blank.mixture_at(0 * blank.start), ends, free)
    return space.mixture_at(fit_parameters(space, points, weights).values)


def error(mixture: sc.Mixture, points: Sequence[Measurement]) -> str:
    """The AARD, and how many points the model lacks."""
    return summary(predictions(mixture, points), points)


def summary(found: Sequence[float | None], points: Sequence[Measurement]) -> str:
    pairs = [(value, p.value) for value, p in zip(found, points, strict=True) if value is not None]
    lacking = f" ({len(points) - len(pairs)})" if len(pairs) < len(points) else ""
    return f"{aard(*zip(*pairs, strict=True)):.1f}{lacking}" if pairs else "none"


def record(mixture: sc.Mixture, points: Sequence[Measurement], source: str) -> dict:
    ends = (mixture.components[0], mixture.components[-1])
    pair = mixture.pair(*(end.name for end in ends))
    return {
        "components": [component.cas or component.name for component in ends],
        "note": " + ".join(end.name for end in ends),
        "models": [mixture.model],
        "values": {key: float(f"{value:.5g}") for key, value in pair.values.items() if value},
        "range_K": [min(p.T for p in points), max(p.T for p in points)],
        "source": source,
    }


def write_pairs(name: str, pairs: list[dict]) -> None:
    source = f"fitted by scco2-props (scripts/{Path(sys.argv[0]).name})"
    write_parameter_file(DATA / name, source, pairs=pairs)
