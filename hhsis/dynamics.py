"""How the distribution of infection over households changes in time."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import ODEintWarning, odeint

from hhsis import _checks, household
from hhsis._checks import Floats
from hhsis.model import Model
from hhsis.rules import Rates

__all__ = ["Trajectory", "trajectory", "velocity"]

# With more states, factorising a full Jacobian costs more than the steps it saves.
_LARGEST_DENSE = 100


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A solution of the master equation in its self-consistent field."""

    t: Floats
    """The times."""
    P: Floats
    """P[j, k] is the share of households with k infected at time t[j]."""

    @property
    def f(self) -> Floats:
        """The fraction of people infected at each time."""
        return self.P @ np.linspace(0, 1, self.P.shape[1])


def velocity(model: Model, P: ArrayLike) -> Floats:
    """dP/dt = M(f) P, where f = ⟨k⟩ / n is taken from P itself.

    >>> velocity(Model(n=2, w=0.5, b=1.0), [0.5, 0.5, 0.0])
    array([ 0.25 , -0.625,  0.375])
    """
    _checks.instance("model", model, Model)
    P = _checks.probabilities("P", P, model.n + 1)
    return household._drift(model.rates, P, model.b * (np.arange(model.n + 1) @ P))


def trajectory(model: Model, P0: ArrayLike, t: ArrayLike) -> Trajectory:
    """Solve dP/dt = M(f) P from the distribution ``P0`` at time ``t[0]``.

    The solver chooses its own steps, so the times ``t`` may be far apart. Shares are
    good to about seven figures, until they fall below 1e-12 of the initial f.

    >>> path = trajectory(Model(n=3, w=0.2, b=1.0), [0.97, 0.03, 0, 0], [0, 10, 100])
    >>> path.f.round(4)
    array([0.01  , 0.141 , 0.2622])
    """
    _checks.instance("model", model, Model)
    start = _checks.probabilities("P0", P0, model.n + 1)
    times = _checks.times("t", t)
    k = np.arange(model.n + 1.0)
    P = _follow_chain(
        model.rates,
        lambda P: model.b * float(k @ P),
        start,
        times,
        scale=float(k @ start) / model.n,
    )
    return Trajectory(times, P / P.sum(axis=1, keepdims=True))


def _follow_chain(
    rates: Rates,
    pressure: Callable[[Floats], float],
    start: Floats,
    t: Floats,
    *,
    scale: float,
) -> Floats:
    """Solve dP/dt = M P for a birth-death chain whose pressure depends on P."""
    within, exposed, down = rates

    def bands(P: Floats) -> Floats:
        """The three diagonals of M: the stiff part of the Jacobian."""
        up = within + pressure(P) * exposed
        return np.array([down, -up - down, up])

    return _integrate(
        lambda P: household._drift(rates, P, pressure(P)),
        start,
        t,
        scale=scale,
        bands=bands if len(start) > _LARGEST_DENSE else None,
    ).clip(0)


def _integrate(
    rhs: Callable[[Floats], Floats],
    y0: Floats,
    t: Floats,
    *,
    scale: float = 1.0,
    bands: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """Solve dy/dt = rhs(y) from y0 at t[0]; the result has shape (len(t), len(y0)).

    LSODA turns to an implicit method when the rates are stiff. ``scale`` is the size
    of the initial infection, which sets the absolute tolerance. ``bands`` gives a
    tridiagonal stand-in for the Jacobian, as rows: upper, main and lower diagonal.
    """
    if len(t) == 1:
        return np.array([y0], dtype=float)
    banded = {"Dfun": lambda y, _: bands(y), "ml": 1, "mu": 1} if bands else {}
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            return odeint(
                lambda y, _: rhs(y),
                y0,
                t - t[0],
                rtol=1e-10,
                atol=1e-14 * max(scale, 1e-100),
                mxstep=200_000,
                **banded,
            )
        except ODEintWarning as failure:
            raise RuntimeError(
                f"the equations could not be followed to t = {t[-1]:g}: "
                "try a shorter time or less extreme rates"
            ) from failure
