"""The hard-sphere mixture (Boublik, Mansoori) and its chains, which SAFT models share."""

from collections.abc import Sequence

import casadi as ca


class HardSpheres:
    """Spheres in chains of `segments`.

    A diameter is scaled so that its cube is the volume of a mole of spheres, in m3.
    """

    def __init__(
        self, rho: ca.SX, x: ca.SX, segments: Sequence[float], diameters: Sequence[ca.SX]
    ) -> None:
        self._x, self._segments, self._diameters = x, segments, diameters
        self._moments = [
            sum(x[i] * m * diameters[i] ** power for i, m in enumerate(segments))
            for power in range(4)
        ]
        self.core_volume = self._moments[3]
        self.packing = rho * self.core_volume

    def segment_energy(self) -> ca.SX:
        """The Helmholtz energy over RT, for one mole of spheres."""
        m0, m1, m2, m3 = self._moments
        void = 1 - self.packing
        # In ratios of moments, so that nothing is divided by a vanishing density.
        first, second = m1 * m2 / (m0 * m3), m2**3 / (m0 * m3**2)
        return self.packing * (3 * first + second / void) / void + (second - 1) * ca.log(void)

    def contact_value(self, i: int, j: int) -> ca.SX:
        """The radial distribution function of spheres i and j at contact."""
        di, dj = self._diameters[i], self._diameters[j]
        reach = di / 2 if i == j else di * dj / (di + dj)
        void = 1 - self.packing
        crowding = reach * (self._moments[2] / self._moments[3] * self.packing / void)
        return (1 + crowding) * (1 + 2 * crowding) / void

    def chain_energy(self) -> ca.SX:
        """The Helmholtz energy over RT of joining the spheres, for one mole of chains."""
        return sum(
            self._x[i] * (1 - m) * ca.log(self.contact_value(i, i))
            for i, m in enumerate(self._segments)
        )
