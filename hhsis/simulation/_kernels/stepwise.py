"""The loop of the step-by-step algorithm. Unlike the other kernels, it is not exact."""

import math

import numpy as np
from numpy.random import Generator

from hhsis.simulation._kernels.clock import STEPS
from hhsis.simulation._kernels.jit import entry, inner


@inner
def _infect(person: int, ill: np.ndarray, cases: np.ndarray, count: int) -> int:
    if ill[person]:
        return count
    ill[person], cases[count] = True, person
    return count + 1


@entry
def run(
    ill: np.ndarray,
    cases: np.ndarray,
    count: int,
    shape: tuple[int, int],
    chances: tuple[float, float, float],
    step: float,
    t: float,
    until: float,
    rng: Generator,
) -> tuple[int, float, int]:
    """Take steps towards time `until`. Return the cases, the time and the events."""
    (n, L), (at_home, outside, recover) = shape, chances
    m, events = len(ill) // n, 0
    for _ in range(STEPS // n + 1):
        if count == 0 or t >= until:
            break
        t += step / count
        house, before = cases[int(rng.random() * count)] // n, count
        for person in range(house * n, house * n + n):
            if rng.random() < at_home:
                count = _infect(person, ill, cases, count)
        # Each of the 2 L n neighbours is tried. Geometric gaps skip the failures.
        j = -1.0
        while outside > 0:
            j += 1 + np.floor(math.log(1 - rng.random()) / math.log1p(-outside))
            if j >= 2 * L * n:
                break
            offset, seat = divmod(int(j), n)
            other = (house - L + offset + (offset >= L)) % m
            count = _infect(other * n + seat, ill, cases, count)
        events += count - before
        if rng.random() < recover:
            slot = int(rng.random() * count)
            count -= 1
            ill[cases[slot]], cases[slot] = False, cases[count]
            events += 1
    return count, t, events
