"""Supercritical CO2 plants. Each module has `build`, `initialize`, `simulate` and `optimize`."""

from scco2_props import _idaes  # noqa: F401
