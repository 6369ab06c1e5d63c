"""Fitting models to measurements."""

from scco2_props.fitting.api import fit, read_data
from scco2_props.fitting.measurements import (
    BubblePoint,
    CloudPoint,
    MeltingPoint,
    PartialVolume,
    Solubility,
    Sorption,
)
from scco2_props.fitting.result import Fit, save_fits

__all__ = [
    "BubblePoint",
    "CloudPoint",
    "Fit",
    "MeltingPoint",
    "PartialVolume",
    "Solubility",
    "Sorption",
    "fit",
    "read_data",
    "save_fits",
]
