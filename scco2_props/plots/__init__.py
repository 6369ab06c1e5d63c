"""Plots. Each function returns a matplotlib figure: lines are computed, and markers measured."""

from scco2_props.plots.fits import plot_fit

__all__ = ["plot_fit"]
