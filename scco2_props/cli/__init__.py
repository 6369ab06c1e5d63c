"""The `scco2` command."""

from scco2_props.cli.entry import main

__all__ = ["main"]
