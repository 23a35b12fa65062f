"""The counting kernel, for random mixing when households need no names.

Households in one state are interchangeable, so the number in each state is itself a
Markov chain, and this is Gillespie's direct method applied to it. Memory does not grow
with m. Rates are summed afresh from whole numbers at every event, so they cannot drift.

A case in a household of size n meets each of the N − n people outside at rate
b / (N − n). Summing that over all cases and leaving out a household's own gives the
force on each of its members.
"""

import math

import numpy as np
from numpy import uint64
from numpy.random import Generator

from hhsis.simulation._kernels import clock, random
from hhsis.simulation._kernels.jit import entry, inner
from hhsis.simulation._kernels.populations import CensusPopulation


@inner
def advance(
    pop: CensusPopulation, span: float, rng: Generator, seed: np.ndarray
) -> tuple[float, int, int]:
    census, running = pop.census, pop.running
    states, count = len(census), pop.total[0]
    words, events, t = random.load(seed), 0, 0.0
    while count and events * states < clock.STEPS:
        force = 0.0
        for s in range(states):
            force += census[s] * pop.shedding[s]
        total = 0.0
        for s in range(states):
            up = pop.within[s] + pop.intake[s] * (force - pop.shedding[s])
            running[2 * s] = total + census[s] * up
            total += census[s] * (up + pop.recovery[s])
            running[2 * s + 1] = total

        u, words = random.uniform(words)
        t -= math.log(1 - u) / total
        if t >= span:  # waiting has no memory, so the next call may draw again
            t = span
            break
        u, words = random.uniform(words)
        choice = 0  # u * total < total, so it stops short of any empty tail
        for j in range(2 * states - 1):
            choice += running[j] <= u * total
        s, change = choice >> 1, 1 - 2 * (choice & 1)
        census[uint64(s)] -= 1
        census[uint64(s + change)] += 1
        count += change
        events += 1

    random.store(seed, words)
    pop.total[0] = count
    return t, events, (events + 1) * states


@entry
def adjust(
    census: np.ndarray, eligible: np.ndarray, change: int, times: int, seed: np.ndarray
) -> None:
    """Infect (+1) or cure (−1) a random one of the eligible people, `times` over."""
    words, pool = random.load(seed), 0
    for s in range(len(census)):
        pool += census[s] * eligible[s]
    for done in range(times):
        person, words = random.below(words, pool - done)
        s = 0
        while person >= census[s] * eligible[s]:
            person -= census[s] * eligible[s]
            s += 1
        census[s] -= 1
        census[s + change] += 1
    random.store(seed, words)
