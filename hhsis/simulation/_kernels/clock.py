"""Time for the sparse and dense kernels, without a logarithm at every event.

During a **block**, proposals arrive at a fixed rate that bounds the true one, and each
is accepted with the ratio of the two (thinning). What a proposal does is independent of
when it comes, so a block needs only two facts about a Poisson process:

- the number of proposals in a time `span` is Poisson, with mean rate × span;
- given `steps` of them, the j-th falls at span × Beta(j, steps − j + 1).

A block stops early when the cases leave the range for which its bound was made. That
is a stopping time, so the process may start afresh from it with a new bound.
"""

import math

from numpy.random import Generator

from hhsis.simulation._kernels.jit import allocating, inner

STEPS = 1 << 20  # the work between two looks at the keyboard


@allocating
def open_block(rng: Generator, rate: float, span: float) -> tuple[float, int]:
    """The block's length, at most `span`, and its number of proposals."""
    span = min(span, STEPS / rate)
    return span, rng.poisson(rate * span)


@allocating
def time_of(rng: Generator, step: int, steps: int, span: float) -> float:
    """When proposal number `step` came, counting from 1."""
    before = rng.standard_gamma(float(step))
    return span * before / (before + rng.standard_gamma(float(steps - step + 1)))


@inner
def allowance(count: int, people: int) -> tuple[int, int]:
    """The range of cases that a block allows. The last recovery always leaves it."""
    slack = int(2.5 * math.sqrt(count))
    return max(count - slack, min(count, 1)), min(count + slack, people)
