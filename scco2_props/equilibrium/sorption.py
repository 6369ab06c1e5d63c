"""How much gas a molten or rubbery polymer takes up, and how far that swells it."""

import warnings

import numpy as np

from scco2_props.equilibrium import inputs
from scco2_props.equilibrium.conditions import Conditions, Point
from scco2_props.equilibrium.mixture import Mixture
from scco2_props.equilibrium.results import Phase
from scco2_props.equilibrium.solubility import solvent_fractions
from scco2_props.errors import InputError, NoSolutionError, RangeWarning
from scco2_props.models.ideal_gas import REFERENCE_PRESSURE

_MAX_STEPS = 200
_NOTICEABLE = 1e-3  # mass fraction of polymer in the gas


def sorption(
    mixture: Mixture, polymer: str, *, T: float, P: float, gas: inputs.Composition | None = None
) -> float:
    """Kilograms of gas in a kilogram of polymer. A glass takes up more than this.

    `gas` is its mole fractions; by default pure CO2, or the only other component.

    Raises:
        NoSolutionError: The polymer dissolves.
    """
    swollen, members = _swollen(mixture, polymer, T, P, gas)
    return float(1 / swollen.w[members].sum() - 1)


def swelling(
    mixture: Mixture, polymer: str, *, T: float, P: float, gas: inputs.Composition | None = None
) -> float:
    """The polymer's relative gain in volume, against the dry polymer at T and 101325 Pa."""
    swollen, members = _swollen(mixture, polymer, T, P, gas)
    dry = mixture.phase(T=T, P=REFERENCE_PRESSURE, x={polymer: 1.0}, root="liquid")
    return float(dry.dens_mass / (swollen.dens_mass * swollen.w[members].sum()) - 1)


def _swollen(
    mixture: Mixture, polymer: str, T: float, P: float, gas: inputs.Composition | None
) -> tuple[Phase, list[int]]:
    members, T, P = mixture._members(polymer), inputs.temperature(T), inputs.pressure(P)
    if not set(members) <= set(mixture._polymers):
        raise InputError(f"{polymer} is not a Polymer. For a small molecule, use flash.")
    y, dry = solvent_fractions(mixture, members, gas), mixture._fractions({polymer: 1.0}, "x")
    at = Conditions(mixture._fluid, T, P, y + dry)
    outside, is_gas = mixture._fluid.state(T, P, y), y[at.present] > 0
    ln_amounts = np.log((y + dry)[at.present])
    target = (ln_amounts + outside.ln_phi[at.present])[is_gas]
    henry = at.point(ln_amounts - 50 * is_gas, "liquid")
    most = np.log(dry @ mixture._bulk)  # about equal masses of gas and polymer
    ln_amounts[is_gas] = np.minimum(target - henry.ln_phi[is_gas], most - 4)
    for _ in range(_MAX_STEPS):
        point = at.point(ln_amounts, "liquid")
        gap = point.potential[is_gas] - target
        if np.abs(gap).max() < 1e-10:
            mixture._warn_if_extrapolated(T, y + dry)
            _warn_if_extracted(mixture, point, outside.ln_phi[at.present], ~is_gas, at)
            return Phase._fluid(mixture, point.state), members
        slopes = (point.newton_matrix() - point.x)[np.ix_(is_gas, is_gas)]
        ln_amounts[is_gas] -= np.clip(np.linalg.solve(slopes, gap), -0.5, 2.0)
        if ln_amounts[is_gas].max() > most + 5:
            break
    raise NoSolutionError(f"{polymer} dissolves at {T:g} K and {P:g} Pa. Use flash or cloud_point.")


def _warn_if_extracted(
    mixture: Mixture, swollen: Point, ln_phi_outside: np.ndarray, chains: np.ndarray, at: Conditions
) -> None:
    ln_y = (swollen.potential - ln_phi_outside + np.log(mixture._bulk[at.present]))[chains]
    if ln_y.max() > np.log(_NOTICEABLE):
        message = "Short chains dissolve in the gas here, which sorption ignores. Use flash."
        warnings.warn(message, RangeWarning, stacklevel=4)
