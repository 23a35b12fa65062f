"""Kernels in which every household's clock ticks, for when cases are plentiful.

There is no list to keep up, and where a proposal falls does not depend on the ones
before it, so the processor works on several at once.

A household is infected from outside at rate b × exposed[k] × the mean number of cases
in its neighbours. Looking at one random neighbour, and accepting in proportion to its
cases, gives that rate on average, which is all that thinning needs.
"""

import numpy as np
from numpy import uint64
from numpy.random import Generator

from hhsis.simulation._kernels import clock, random
from hhsis.simulation._kernels.jit import inner, signed
from hhsis.simulation._kernels.populations import NetworkPopulation, RingPopulation
from hhsis.simulation._kernels.random import pick

# These kernels hand back only well below the number of cases at which they took over,
# because the list must then be made again.
HAND_BACK = 0.8
BATCH = 128


@inner
def on_ring(
    pop: RingPopulation, span: float, rng: Generator, seed: np.ndarray
) -> tuple[float, int, int]:
    state, rates, bound = pop.houses.state, pop.houses.rates, pop.bound
    m, count, floor = len(state), pop.total[0], int(HAND_BACK * pop.houses.crowded)
    span, steps = clock.open_block(rng, m * bound, span)

    words, events, step = random.load(seed), 0, 0
    while step < steps:
        step += 1
        house, words = random.below(words, m)
        other, words = random.neighbour(words, house, m, pop.behind, pop.reach)
        u, words = random.uniform(words)
        k = state[uint64(house)]
        up = rates[k, 1] + pop.b * rates[k, 0] * state[uint64(other)]
        change = signed(u * bound < up) - signed(u * bound >= bound - rates[k, 2])
        state[uint64(house)] = k + change
        count += change
        events += change & 1
        if count <= floor:
            span = clock.time_of(rng, step, steps, span)
            break

    random.store(seed, words)
    pop.total[0] = count
    return span, events, step


@inner
def on_network(
    pop: NetworkPopulation, span: float, rng: Generator, seed: np.ndarray
) -> tuple[float, int, int]:
    """Here each end of each link has a clock too, for infection from the other end.

    Links are looked up a batch ahead, so that the waits for memory overlap.
    """
    state, rates, ends = pop.houses.state, pop.houses.rates, pop.ends
    m, count, floor = len(state), pop.total[0], int(HAND_BACK * pop.houses.crowded)
    links = len(ends) - 2  # the last pair is a spare
    all_links = links * pop.link_bound
    rate = all_links + m * pop.home_bound
    span, steps = clock.open_block(rng, rate, span)

    words, events, step = random.load(seed), 0, 0
    while step < steps and count > floor:
        batch = min(len(pop.draws), steps - step)
        for j in range(batch):
            u, words = random.uniform(words)
            outside = u * rate < all_links
            place, words = random.below(words, pick(outside, links, m))
            end = pick(outside, place, links)
            pop.draws[j] = u * rate
            pop.pairs[j, 0] = pick(outside, ends[uint64(end)], place)
            pop.pairs[j, 1] = ends[uint64(end ^ 1)]
        for j in range(batch):
            step += 1
            u, house = pop.draws[j], pop.pairs[j, 0]
            k, sources = state[house], state[pop.pairs[j, 1]]
            outside = u < all_links
            caught = outside & (u < links * pop.per_link * rates[k, 0] * sources)
            at_home = ~outside & (u - all_links < m * rates[k, 1])
            recovers = ~outside & (rate - u <= m * rates[k, 2])
            change = signed(caught | at_home) - signed(recovers)
            state[house] = k + change
            count += change
            events += change & 1
            if count <= floor:
                span = clock.time_of(rng, step, steps, span)
                break

    random.store(seed, words)
    pop.total[0] = count
    return span, events, step
