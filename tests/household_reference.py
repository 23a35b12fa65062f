"""The household model written out again, entry by entry, in mpmath."""

import mpmath as mp
import numpy as np
from hypothesis import strategies as st

from hhsis import Model


def guarded(n, w, gamma):
    """A rule of one's own, unlike the built-in ones in all three arrays."""
    k = np.arange(n + 1)
    return w * np.sqrt(k) * (n - k), 0.6 * ((n - k) / n) ** 2, gamma * k**1.5


def sealed(n, w, gamma):
    """No contact from outside ever gets in."""
    k = np.arange(n + 1)
    return w * k * (n - k), 0 * k, gamma * k


def overwhelmed(n, w, gamma):
    """A first case opens the door to more, so an endemic state exists below b_c."""
    k = np.arange(n + 1)
    return w * k * (n - k), np.where(k == 0, 0.05, 1.0 * (k < n)), gamma * k


RULES = ["pairwise", "frequency", "flat", "serial", guarded]

models = st.builds(
    Model,
    n=st.integers(1, 9),
    w=st.just(0.0) | st.floats(0.01, 3),
    b=st.just(0.0) | st.floats(0.01, 5),
    gamma=st.floats(0.3, 3),
    rule=st.sampled_from(RULES),
)


def rates(model, k):
    """(within, exposed, recovery) at k, without reading `model.rates`."""
    n, w, gamma, k = model.n, mp.mpf(model.w), mp.mpf(model.gamma), mp.mpf(k)
    if model.rule is guarded:
        return w * mp.sqrt(k) * (n - k), 0.6 * (1 - k / n) ** 2, gamma * k**1.5
    if model.rule == "serial":
        return w * k * (k < n), mp.mpf(k == 0), gamma * (k > 0)
    per_susceptible = {
        "pairwise": w * k,
        "frequency": w * k / max(n - 1, 1),
        "flat": w * min(k, 1),
    }[model.rule]
    return per_susceptible * (n - k), 1 - k / n, gamma * k


def distribution(model, pressure):
    weights = [mp.mpf(1)]
    for k in range(model.n):
        within, exposed, _ = rates(model, k)
        weights.append(
            weights[-1] * (within + pressure * exposed) / rates(model, k + 1)[2]
        )
    total = mp.fsum(weights)
    return [weight / total for weight in weights]


def gain(model, f):
    """F(f) / f, which falls through 1 at the endemic level."""
    f = mp.mpf(f)
    P = distribution(model, f * model.b * model.n)
    return mp.fdot(range(model.n + 1), P) / model.n / f


def level(model):
    """The endemic level of a model above its threshold, to the working precision."""
    low, high = mp.mpf(0), mp.mpf(1)
    for _ in range(mp.mp.prec):
        middle = (low + high) / 2
        low, high = (middle, high) if gain(model, middle) > 1 else (low, middle)
    return high


def velocity(model, P):
    """dP/dt, by moving each flow from the state it leaves to the state it enters."""
    pressure = model.b * mp.fdot(range(model.n + 1), P)
    change = [mp.mpf(0)] * (model.n + 1)
    for k, share in enumerate(P):
        within, exposed, recovery = rates(model, k)
        for to, rate in [(k + 1, within + pressure * exposed), (k - 1, recovery)]:
            if 0 <= to <= model.n:
                change[k] -= rate * share
                change[to] += rate * share
    return change


def jacobian(model, P):
    """Central differences, which are exact because the velocity is quadratic."""
    J = mp.zeros(model.n)
    for k in range(1, model.n + 1):
        ahead, behind = list(map(mp.mpf, P)), list(map(mp.mpf, P))
        for moved, step in [(ahead, 1), (behind, -1)]:
            moved[k] += step
            moved[0] -= step
        difference = mp.matrix(velocity(model, ahead)) - mp.matrix(
            velocity(model, behind)
        )
        J[:, k - 1] = difference[1:, 0] / 2
    return J


def floats(values):
    values = values.tolist() if isinstance(values, mp.matrix) else values
    return np.array(values, dtype=float)
