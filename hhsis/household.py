"""One household under a steady pressure from outside: a birth-death chain.

The **pressure** h is the rate at which infectious contacts arrive at the household.
Under random mixing, with a fraction f of people infected, h = b n f. The chain climbs
from k at rate ``within[k] + h * exposed[k]`` and falls at rate ``recovery[k]``.
"""

import numpy as np

from hhsis import _checks
from hhsis._checks import Floats
from hhsis.model import Model
from hhsis.rules import Rates

__all__ = ["distribution", "generator", "outbreak_person_time"]


def distribution(model: Model, pressure: float) -> Floats:
    """The long-run chance of k = 0, ..., n infected, by detailed balance.

    P[k + 1] / P[k] = (within[k] + h exposed[k]) / recovery[k + 1]. The product is
    taken in logarithms, so that large households do not overflow.

    >>> distribution(Model(n=2, w=0.0, b=1.0), pressure=2.0)
    array([0.25, 0.5 , 0.25])
    """
    _checks.instance("model", model, Model)
    pressure = _checks.number("pressure", pressure)
    log_p = np.append(0.0, _log_weights(model, pressure) + _log(pressure))
    p = np.exp(log_p - log_p.max())
    return p / p.sum()


def generator(model: Model, pressure: float) -> Floats:
    """The matrix M of the master equation dP/dt = M P. Its columns sum to zero.

    >>> generator(Model(n=1, w=0.0, b=1.0), pressure=0.5)
    array([[-0.5,  1. ],
           [ 0.5, -1. ]])
    """
    _checks.instance("model", model, Model)
    within, exposed, down = model.rates
    up = within + _checks.number("pressure", pressure) * exposed
    return np.diag(up[:-1], -1) + np.diag(down[1:], 1) - np.diag(up + down)


def outbreak_person_time(model: Model) -> float:
    """The mean total time spent infected after one contact reaches a healthy home.

    The household is left alone after that contact. Multiplied by b, this is the
    household reproduction number. It is ``inf`` if too large for a float.

    >>> round(outbreak_person_time(Model(n=2, w=0.5, b=1.0)), 12)
    1.5
    """
    _checks.instance("model", model, Model)
    with np.errstate(over="ignore"):
        return float(np.exp(_log_response(model, 0.0)))


def _drift(rates: Rates, P: Floats, pressure: float | Floats) -> Floats:
    """M P in O(n). P may be a stack of distributions, each with its own pressure."""
    within, exposed, down = rates
    up = within + np.asarray(pressure)[..., None] * exposed
    climbing = up[..., :-1] * P[..., :-1] - down[1:] * P[..., 1:]
    return -np.diff(climbing, prepend=0.0, append=0.0)


def _log_response(model: Model, pressure: float) -> float:
    """log(⟨k⟩ / h): cases per unit of pressure. It has a finite limit at h = 0."""
    log_q = _log_weights(model, pressure)
    top = log_q.max()
    if top == -np.inf:  # no contact can get in
        return -np.inf
    q = np.exp(log_q - top)
    # ⟨k⟩ / h = Σ k q / (1 + h Σ q), with exp(top) divided out above and below.
    cases = np.arange(1, model.n + 1) @ q
    return float(np.log(cases) - np.logaddexp(-top, _log(pressure * q.sum())))


def _log_weights(model: Model, pressure: float) -> Floats:
    """log(P[k] / (h P[0])) for k = 1, ..., n."""
    within, exposed, down = model.rates
    up = within[:-1] + pressure * exposed[:-1]
    up[0] = exposed[0]
    with np.errstate(divide="ignore"):
        return np.cumsum(np.log(up / down[1:]))


def _log(x: float) -> float:
    return float(np.log(x)) if x > 0 else -np.inf
