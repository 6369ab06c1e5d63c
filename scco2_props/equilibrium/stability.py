"""The tangent-plane test: is there a fluid that would lower the Gibbs energy?"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from scco2_props.equilibrium.compiled import Array
from scco2_props.equilibrium.conditions import Conditions, Point
from scco2_props.errors import ConvergenceError

#: Tangent-plane distances, over RT, closer to zero than this are rounding.
TOLERANCE = 1e-10
_MAX_STEPS = 200
_TRACE = -25.0  # ln of the other components' amounts in a nearly pure trial


def most_unstable(
    at: Conditions, plane: Array, known: Sequence[Point], tolerance: float = TOLERANCE
) -> Point | None:
    """The fluid furthest below `plane`, the ln(f / P) that the `known` fluids share."""
    best, lowest = None, -tolerance
    seen = list(known)
    for start in _trials(at, plane, known):
        found = stationary_point(at, plane, start, seen)
        if found is not None:
            seen.append(found)
            if (height := distance_above(plane, found)) < lowest:
                best, lowest = found, height
    return best


def distance_above(plane: Array, point: Point) -> float:
    """The tangent-plane distance over RT."""
    return float(point.x @ (point.potential - plane))


def stationary_point(
    at: Conditions, plane: Array, point: Point, seen: Sequence[Point] = ()
) -> Point | None:
    """The minimum of the distance that lies downhill of `point`; None if it is one of `seen`."""
    height = distance_above(plane, point)
    for _ in range(_MAX_STEPS):
        if any(
            point.distance(other) < 1e-3 and height >= distance_above(plane, other) - 1e-13
            for other in seen
        ):
            return None
        slope = point.potential - plane - height
        if np.abs(slope).max() < 1e-9 * max(1.0, np.abs(plane).max() / 100):
            return point
        step = _limited(-np.linalg.solve(point.newton_matrix(), slope), point.ln_x, -slope)
        for _ in range(40):
            trial = at.point(point.ln_x + step, point.state.packing)
            lower = distance_above(plane, trial)
            if lower <= height + 1e-13 * (1 + np.abs(plane) @ point.x):
                break
            step = step / 3
        else:
            return point  # at the end of a density root, where no step leads further down
        if np.abs(step).max() < 1e-10:
            return trial
        point, height = trial, lower
    if height < -TOLERANCE:
        return point
    raise ConvergenceError(f"The stability test did not converge at {at.T:g} K and {at.P:g} Pa.")


def _limited(step: Array, ln_x: Array, substitution: Array) -> Array:
    """Shorten a step that could leap over a narrow minimum; traces may move freely."""
    change = np.abs(np.exp(np.minimum(ln_x + step, 50)) - np.exp(ln_x)).max()
    if change < 0.25:
        return step
    # A chain's trace may have thousands to go, and must not hold the others back.
    trace = ln_x < _TRACE
    free, step = np.minimum(substitution, _TRACE + 3 - ln_x) * trace, step * ~trace
    if np.abs(step).max() > 10 * np.abs(substitution[~trace]).max() + 10:
        step = step * (10 / np.abs(step).max())
    for _ in range(60):
        moved = ln_x + step
        if np.abs(np.exp(moved - np.logaddexp.reduce(moved)) - np.exp(ln_x)).max() < 0.25:
            break
        step = step * 0.7
    return step + free


def _trials(at: Conditions, plane: Array, known: Sequence[Point]) -> Iterator[Point]:
    yield at.point(plane, "vapor")  # the ideal gas with these fugacities
    if at.size == 1:
        yield at.point(plane, "liquid")
        return
    pure_liquids = [at.point(_TRACE * (1 - unit), "liquid") for unit in np.eye(at.size)]
    for i, pure in enumerate(pure_liquids):
        # One substitution, with the main component kept in the majority.
        others = np.minimum(plane - pure.ln_phi, np.log(0.1 / at.size))
        yield at.point(np.where(np.arange(at.size) == i, 0.0, others), pure.state.packing)
    if at.size > 2:  # the ideal solution
        yield at.point(
            plane - np.array([p.ln_phi[i] for i, p in enumerate(pure_liquids)]), "liquid"
        )
    # Chains separate at mole fractions that the trials above pass over.
    volumes = np.array([pure.state.packing / pure.state.density for pure in pure_liquids])
    if (chains := volumes > 15 * volumes.min()).any():
        for point in known:
            yield from _chain_trials(at, point, volumes, chains)
    for point in known:
        for root in ("liquid", "vapor"):
            other = at.point(point.ln_x, root)
            if other.distance(point) > 1e-6:
                yield other
    # A second liquid, or a near-critical phase, can hide between the fluids that are known.
    for one, other in combinations(known, 2):
        for share in (0.04, 0.15, 0.5):
            loose, dense = sorted((one, other), key=lambda p: p.state.packing)
            blend = np.logaddexp(loose.ln_x + np.log(1 - share), dense.ln_x + np.log(share))
            yield at.point(blend, "liquid")
    if len(known) == 1:
        main = known[0].x.argmax()
        for shift in (-1.5, 1.5):
            yield at.point(known[0].ln_x + shift * np.eye(at.size)[main], "stable")


def _chain_trials(at: Conditions, point: Point, volumes: Array, chains: Array) -> Iterator[Point]:
    """The same solvent with no chains, and with more and more of the volume taken by them."""
    solvent, own = (
        np.logaddexp.reduce((point.ln_x + np.log(volumes))[part]) for part in (~chains, chains)
    )
    for ln_ratio in (-30.0, -3.0, -1.2, 0.7):
        yield at.point(point.ln_x + chains * (solvent - own + ln_ratio), "liquid")
