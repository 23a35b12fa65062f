"""Linear stability: what becomes of a small disturbance to a steady state.

Everything here is in the reduced variables p = (P₁, ..., Pₙ), with P₀ = 1 − Σ p.
"""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hhsis import _checks, household, scf
from hhsis._checks import Floats
from hhsis.model import Model

__all__ = ["eigenvalues", "growth_rate", "jacobian", "relaxation_time"]


def jacobian(model: Model, P: ArrayLike) -> Floats:
    """The n × n matrix of ∂(dPⱼ/dt)/∂Pₖ, for j, k = 1, ..., n, at the distribution P.

    It has two parts: households move in the present field, and moving them changes
    the field. At the disease-free state it is the matrix T.

    >>> jacobian(Model(n=2, w=0.5, b=1.0), [1, 0, 0])
    array([[-0.5,  4. ],
           [ 0.5, -2. ]])
    """
    _checks.instance("model", model, Model)
    P = _checks.probabilities("P", P, model.n + 1)
    k = np.arange(model.n + 1)
    in_fixed_field = household.generator(model, model.b * (k @ P))
    per_unit_pressure = -np.diff(model.rates.exposed * P, prepend=0.0)
    full = in_fixed_field + np.outer(per_unit_pressure, model.b * k)
    return full[1:, 1:] - full[1:, :1]  # raising P[k] lowers P[0]


def eigenvalues(model: Model, P: ArrayLike) -> NDArray[np.complex128]:
    """The eigenvalues of the Jacobian at P, largest real part first.

    They come from a general routine, whose error is at best 1e-16 of the largest rate
    and grows with n. At the disease-free state :func:`growth_rate` has no such limit.

    >>> eigenvalues(Model(n=2, w=1.0, b=2.0), [1, 0, 0]).real.round(4)
    array([ 1.6458, -3.6458])
    """
    return np.sort_complex(np.linalg.eigvals(jacobian(model, P)))[::-1]


def growth_rate(model: Model) -> float:
    """λ₁, the leading eigenvalue of T: a rare infection grows as exp(λ₁ t).

    It is positive exactly when b > b_c. It is found in O(n), without forming T, and
    keeps its sign and its digits in large households, where it may be tiny.

    >>> round(growth_rate(Model(n=3, w=0.2, b=1.0)), 6)
    0.334434
    """
    _checks.instance("model", model, Model)
    within, exposed, down = (x.tolist() for x in model.rates)
    rungs = list(zip(range(model.n, 0, -1), within[::-1], down[::-1]))
    contacts = model.b * exposed[0]

    def outgrows(rate: float) -> bool:
        """Whether λ₁ > rate: is R* above 1 if time is discounted by exp(−rate t)?"""
        # Eliminate (rate − W) from k = n down. `time` is the discounted person-time
        # before k first falls to k − 1, and `lost` is the discount over that wait.
        time = lost = 0.0
        for k, up, recovery in rungs:
            leak = rate + up * lost
            pivot = recovery + leak
            if pivot <= 0:  # even a lone household's outbreak fades more slowly
                return True
            time, lost = (k + (up * time if up else 0)) / pivot, leak / pivot
        return contacts > 0 and contacts * time > 1

    # Bisect the logarithm of its size, between bounds read from the entries of T.
    growing = outgrows(0.0)
    sign, high = (1, contacts * model.n) if growing else (-1, down[-1])
    low = smallest = sys.float_info.min
    for _ in range(64):
        middle = math.sqrt(low) * math.sqrt(high)
        if outgrows(sign * middle) == growing:
            low = middle
        else:
            high = middle
    return sign * high if high > 2 * smallest else 0.0


def relaxation_time(model: Model) -> float:
    """The time in which a small disturbance of the steady state shrinks by a factor e.

    This is −1 / Re λ for the slowest mode: of the endemic state above b_c, and of the
    disease-free state below. It is ``inf`` where that state does not attract at an
    exponential rate, as at b_c.

    >>> round(relaxation_time(Model(n=1, w=0.0, b=1.25)), 9)
    4.0
    """
    state = scf.steady_state(model)
    rate = eigenvalues(model, state.P)[0].real if state.f else growth_rate(model)
    return -1 / float(rate) if rate < 0 else math.inf
