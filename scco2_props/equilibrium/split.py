"""Minimising the Gibbs energy of a given set of fluids and pure solids."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scco2_props.equilibrium.amounts import phase_amounts
from scco2_props.equilibrium.compiled import Array
from scco2_props.equilibrium.conditions import Conditions, Point
from scco2_props.equilibrium.solid import SolidState
from scco2_props.errors import ConvergenceError

_MAX_STEPS = 300


@dataclass
class Split:
    """A feed shared among phases. Rows are the fluids, then the solids; columns are components.

    `ln_n` holds ln of the amounts, and `potentials` ln(f / P); a solid's other entries are
    minus infinity and zero.
    """

    fluids: list[Point]
    solids: list[SolidState]
    ln_n: Array
    potentials: Array

    @property
    def amounts(self) -> Array:
        return np.exp(self.ln_n).sum(axis=1)

    @property
    def gibbs(self) -> float:
        return float((np.exp(self.ln_n) * self.potentials).sum())

    @property
    def plane(self) -> Array:
        """Each component's potential in the phase that holds most of it."""
        return self.potentials[self.ln_n.argmax(axis=0), np.arange(self.ln_n.shape[1])]

    @property
    def error(self) -> float:
        gaps = np.abs(self.potentials - self.plane) / np.maximum(1.0, np.abs(self.plane) / 100)
        return float(gaps[np.isfinite(self.ln_n)].max())


class Minimiser:
    def __init__(self, at: Conditions, z: Array) -> None:
        self.at, self.z, self.ln_z = at, z, np.log(z)

    def column(self, solid: SolidState) -> int:
        return int(np.searchsorted(self.at.present, solid.index))

    def one_fluid(self) -> Split:
        point = self.at.point(self.ln_z)
        return Split([point], [], self.ln_z[None], point.potential[None])

    def near(self, fluids: Sequence[Point], solids: Sequence[SolidState], amounts: Array) -> Split:
        """The minimum with no phases but these, which come from a neighbouring state."""
        return self._minimum(self._substituted(fluids, solids, amounts))

    def with_phase(self, split: Split, new: Point | SolidState) -> Split:
        """The minimum reached after adding a phase that lies below the tangent plane."""
        is_fluid = isinstance(new, Point)
        fluids = [*split.fluids, new] if isinstance(new, Point) else split.fluids
        solids = split.solids if isinstance(new, Point) else [*split.solids, new]
        row = len(split.fluids) if is_fluid else len(split.ln_n)
        trial = self._substituted(fluids, solids, np.insert(split.amounts, row, 0.0))
        if (self._is_lower(trial, split) and trial.ln_n.shape[0] > 1) or trial.gibbs < split.gibbs:
            return self._minimum(trial)
        # Substitution overshot. A small enough amount of the new phase always helps.
        ln_x = new.ln_x if isinstance(new, Point) else self._solid_row(new, 0.0, -np.inf)
        most = (self.ln_z - ln_x).min()
        for shrink in range(1, 30):
            ln_n = np.insert(split.ln_n, row, ln_x + most - shrink, axis=0)
            trial = self._evaluated(fluids, solids, ln_n)
            if trial.gibbs < split.gibbs:
                break
        return self._minimum(trial)

    def _minimum(self, split: Split) -> Split:
        for _ in range(_MAX_STEPS):
            split = self._merged(split)
            error = split.error
            if error < 1e-12:
                return split
            better = self._newton(split) if error < 1 else None
            if better is None:
                better = self._substituted(split.fluids, split.solids, split.amounts)
                if not self._is_lower(better, split) or better.error > 0.9 * error:
                    better = self._newton(split, cautious=True) or better
            if error < 1e-10 and better.error >= error / 2:
                return split
            split = better
        raise ConvergenceError(
            f"The phase split did not converge at {self.at.T:g} K and {self.at.P:g} Pa."
        )

    def _substituted(
        self, fluids: Sequence[Point], solids: Sequence[SolidState], start: Array
    ) -> Split:
        """One step of successive substitution, which also drops the phases that vanish."""
        rows = [point.ln_phi for point in fluids]
        ln_phi = np.array(rows + [self._solid_row(s, s.ln_phi, np.inf) for s in solids])
        amounts = phase_amounts(self.z, ln_phi, start)
        kept = amounts > 0
        return self._evaluated(
            [point for point, keep in zip(fluids, kept, strict=False) if keep],
            [solid for solid, keep in zip(solids, kept[len(fluids) :], strict=True) if keep],
            np.log(amounts[kept])[:, None] - ln_phi[kept],
        )

    def _newton(self, split: Split, cautious: bool = False) -> Split | None:
        """A step that lowers the Gibbs energy. Unless cautious, None if a phase would vanish."""
        step = self._newton_direction(split)
        if step is None:
            return None
        n = np.exp(split.ln_n)
        growth = (n * step).sum(axis=1) / np.maximum(n.sum(axis=1), 1e-300)
        shrinking, row = growth.min(), int(growth.argmin())
        if shrinking < -0.99 and not cautious:
            return None
        if shrinking < -2 and (n[row] / self.z).max() < 1e-3:
            return self._without(split, row)
        length = min(1.0, 0.9 / max(-shrinking, 1e-300))
        for _ in range(25 if cautious else 4):
            # Linear in the amounts where they stay well above zero, so that balances hold.
            change = length * step
            linear = np.log1p(np.maximum(change, -0.9)) + np.minimum(change + 0.9, 0.0)
            trace = (split.ln_n - self.ln_z < -20) & (np.abs(change) > 0.5)
            ln_n = split.ln_n + np.where(trace, change, linear)
            trial = self._evaluated(split.fluids, split.solids, ln_n)
            if self._is_lower(trial, split):
                return trial
            length /= 3
        return None

    def _newton_direction(self, split: Split) -> Array | None:
        """Relative changes of the amounts that make the linearised potentials equal."""
        phases, size = split.ln_n.shape
        total = phases * size
        matrix, right = np.zeros((total + size, total + size)), np.zeros(total + size)
        held = np.isfinite(split.ln_n).ravel()
        for k, point in enumerate(split.fluids):
            block = slice(k * size, (k + 1) * size)
            matrix[block, block] = point.newton_matrix() - point.x
        rows = np.arange(total)
        matrix[rows, total + rows % size] = -1.0 * held
        matrix[rows[~held], rows[~held]] = 1.0
        matrix[total + rows % size, rows] = np.exp(split.ln_n - self.ln_z).ravel()
        right[:total] = (split.plane - split.potentials).ravel() * held
        try:
            step = np.linalg.solve(matrix, right)[:total]
        except np.linalg.LinAlgError:
            return None
        return step.reshape(phases, size) if np.isfinite(step).all() else None

    def _evaluated(
        self, fluids: Sequence[Point], solids: Sequence[SolidState], ln_n: Array
    ) -> Split:
        """The phases with these amounts, scaled so that each component's add up to the feed's."""
        ln_n = ln_n + (self.ln_z - np.logaddexp.reduce(ln_n, axis=0))
        points = [self.at.point(ln_n[k], old.state.packing) for k, old in enumerate(fluids)]
        rows = [p.potential for p in points] + [self._solid_row(s, s.ln_phi, 0.0) for s in solids]
        return Split(points, list(solids), ln_n, np.array(rows))

    def _without(self, split: Split, row: int) -> Split:
        fluids = [point for k, point in enumerate(split.fluids) if k != row]
        solids = [s for k, s in enumerate(split.solids, len(split.fluids)) if k != row]
        return self._evaluated(fluids, solids, np.delete(split.ln_n, row, axis=0))

    def _merged(self, split: Split) -> Split:
        for a, b in combinations(range(len(split.fluids)), 2):
            if split.fluids[a].distance(split.fluids[b]) < 1e-5:
                ln_n = split.ln_n.copy()
                ln_n[a] = np.logaddexp(ln_n[a], ln_n[b])
                fluids = split.fluids[:b] + split.fluids[b + 1 :]
                return self._evaluated(fluids, split.solids, np.delete(ln_n, b, axis=0))
        return split

    def _solid_row(self, solid: SolidState, own: float, others: float) -> Array:
        return np.where(self.at.present == solid.index, own, others)

    def _is_lower(self, new: Split, old: Split) -> bool:
        """Lower in Gibbs energy, to within rounding."""
        return bool(new.gibbs <= old.gibbs + 1e-14 * (1 + self.z @ np.abs(old.plane)))
