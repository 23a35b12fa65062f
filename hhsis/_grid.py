"""One household with two types of member: a chain on a grid of states.

Probability can circulate round a grid, so there is no detailed balance. The long-run
distribution comes from removing states one at a time (the method of Grassmann, Taksar
and Heyman), which never subtracts and so keeps even the tiniest shares accurate.
"""

import numpy as np

from hhsis._checks import Floats
from hhsis.rules import Rates


class Grid:
    """A rule's rates, shared between the types. Arrays are by type, then by state."""

    def __init__(self, adults: int, children: int, rates: Rates) -> None:
        self.n = np.array([adults, children])
        self.k = np.indices((adults + 1, children + 1)).reshape(2, -1)
        self._strides = (children + 1, 1)

        n, total = self.n[:, None], self.k.sum(axis=0)
        within, exposed, recovery = (x[total] for x in rates)
        of_the_well = (n - self.k) / np.maximum(n.sum() - total, 1)
        self._within = within * of_the_well
        # A contact meant for one type picks among that type's members only.
        self._exposed = exposed * of_the_well * n.sum() / np.maximum(n, 1)
        self._recovery = recovery * self.k / np.maximum(total, 1)

    def jumps(self, pressures: Floats) -> Floats:
        """The rates of the jumps [to, from], under a pressure on each type."""
        return self._matrix(self._within + pressures[:, None] * self._exposed)

    def distribution(self, pressures: Floats) -> Floats:
        """The long-run chance of each state."""
        return self._stationary(self.jumps(pressures))

    def person_time(self, first: int) -> Floats:
        """Each type's time infected, after a contact with a member of type `first`.

        Let such contacts come at rate 1, but only while the home is healthy. Then
        P / P[0] is the mean time spent in each state for each contact.
        """
        up = self._within.copy()
        up[first, 0] = self._exposed[first, 0]
        P = self._stationary(self._matrix(up))
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return self.k @ P / P[0]

    def _matrix(self, up: Floats) -> Floats:
        jumps = np.zeros((self.k.shape[1],) * 2)
        for i, stride in enumerate(self._strides):
            low = np.flatnonzero(self.k[i] < self.n[i])
            jumps[low + stride, low] = up[i, low]
            jumps[low, low + stride] = self._recovery[i, low + stride]
        return jumps

    def _stationary(self, jumps: Floats) -> Floats:
        """Remove the last state, sending on whatever entered it, until one is left."""
        count, band = len(jumps), self._strides[0]
        for s in range(count - 1, 0, -1):
            near = slice(max(s - band, 0), s)
            jumps[s, near] /= jumps[near, s].sum()
            jumps[near, near] += jumps[near, s, None] * jumps[s, near]
        P = np.ones(count)
        for s in range(1, count):
            P[s] = jumps[s, :s] @ P[:s]
            if P[s] > 1:  # rescale as we go, so that nothing overflows
                P[: s + 1] /= P[s]
        return P / P.sum()
