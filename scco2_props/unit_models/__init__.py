"""IDAES unit models for streams that carry solids."""

from scco2_props.unit_models.collector import Collector  # type: ignore[attr-defined]
from scco2_props.unit_models.saturator import Saturator  # type: ignore[attr-defined]

__all__ = ["Collector", "Saturator"]
