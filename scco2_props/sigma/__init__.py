"""Sigma profiles computed from a structure. The calculation needs the `sigma` extra."""

from scco2_props.sigma.compute import sigma_profile

__all__ = ["sigma_profile"]
