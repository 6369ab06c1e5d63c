"""The measurements in a file, with what the reader has to say about them."""

from dataclasses import dataclass, field

from scco2_props.fitting.measurements import Measurement


@dataclass
class DataSet:
    points: list[Measurement] = field(default_factory=list)
    molar_masses: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
