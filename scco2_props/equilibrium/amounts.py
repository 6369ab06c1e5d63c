"""Phase amounts for fixed fugacity coefficients: Michelsen's convex form of Rachford-Rice."""

import numpy as np

from scco2_props.equilibrium.compiled import Array

_MAX_STEPS = 100


def phase_amounts(z: Array, ln_phi: Array, start: Array) -> Array:
    """Amounts >= 0 for the phases in the rows of `ln_phi`, which is infinite where one is barred."""
    affinity = np.exp(ln_phi.min(axis=0) - ln_phi)

    def objective(amounts: Array) -> float:
        return float(amounts.sum() - z @ np.log(amounts @ affinity + 1e-300))

    # Multiplicative steps find each amount's order of magnitude, which Newton's are slow at.
    amounts = np.where(start > 0, start, 0.1)
    for _ in range(2):
        amounts = amounts * (affinity @ (z / (amounts @ affinity)))
    value = objective(amounts)
    for _ in range(_MAX_STEPS):
        ratios = affinity / (amounts @ affinity + 1e-150)
        slope = 1 - ratios @ z
        free = (amounts > 0) | (slope < -1e-14)
        if np.abs(slope[free]).max() < 1e-14:
            break
        step = _newton_step((ratios * z) @ ratios.T, slope, free, amounts)
        room = np.where(step < 0, amounts / np.maximum(-step, 1e-300), np.inf)
        length = min(1.0, room.min())
        for _ in range(30):
            trial = np.where(room <= length, 0.0, amounts + length * step)
            if (lower := objective(trial)) <= value + 1e-15 * (1 + abs(value)):
                break
            length /= 2
        settled = np.all(np.abs(trial - amounts) <= 1e-13 * amounts)
        amounts, value = trial, lower
        if settled:
            break
    return amounts


def _newton_step(curvature: Array, slope: Array, free: Array, amounts: Array) -> Array:
    """Newton's step in the free amounts, holding any that would fall below zero at once."""
    step = np.zeros(slope.size)
    for _ in range(slope.size):
        block = curvature[np.ix_(free, free)]
        scale = 1 / np.sqrt(block.diagonal() + 1e-300)
        # The ridge turns a singular system (more phases than components) into a long step.
        matrix = scale[:, None] * block * scale + 1e-14 * np.eye(scale.size)
        step[:] = 0.0
        step[free] = -scale * np.linalg.solve(matrix, scale * slope[free])
        blocked = (amounts == 0) & (step < 0)
        if not blocked.any():
            break
        free = free & ~blocked
    return step
