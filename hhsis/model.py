"""The model under every chapter from the third on, and its steady state."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np

from hhsis import _checks
from hhsis._checks import Floats
from hhsis.rules import Rates, Rule, _evaluate

__all__ = ["Mixture", "Model", "SteadyState"]

_LARGEST_HOUSEHOLD = 10**6


@dataclass(frozen=True)
class Model:
    """Households of one size, and the rates at which an infection moves.

    A model cannot be changed; ``dataclasses.replace(model, b=2.0)`` makes a variant.

    >>> Model(n=3, w=0.2, b=1.0).rates.within
    array([0. , 0.4, 0.4, 0. ])
    """

    n: int
    """People in a household, from 1 to a million."""
    w: float
    """Rate of infection within a household; the rule says how it is applied."""
    b: float
    """Rate at which an infected person makes infectious contacts outside."""
    gamma: float = 1.0
    """Rate of recovery, above 0."""
    rule: str | Rule = "pairwise"
    """``"pairwise"``, ``"frequency"``, ``"flat"``, ``"serial"`` or a function."""
    rates: Rates = field(init=False, repr=False, compare=False)
    """The rule's three arrays for this n, w and gamma."""

    def __post_init__(self) -> None:
        n = _checks.whole("n", self.n, 1, _LARGEST_HOUSEHOLD)
        w = _checks.number("w", self.w)
        b = _checks.number("b", self.b)
        gamma = _checks.number("gamma", self.gamma, above=True)
        rates = _evaluate(self.rule, n, w, gamma)
        vars(self).update(n=n, w=w, b=b, gamma=gamma, rates=rates)


@runtime_checkable
class Mixture(Protocol):
    """A population with several kinds of household, such as a ``Community``."""

    def households(self) -> Sequence[tuple[Model, float]]:
        """Each kind's model and its share of the households. All have one b."""


@dataclass(frozen=True, eq=False)
class SteadyState:
    """How infection is spread over households once it has settled.

    >>> state = SteadyState(np.array([0.25, 0.5, 0.25]))
    >>> state.f, state.moment(2)
    (0.5, 1.5)
    """

    P: Floats
    """P[k] is the share of households with k infected, for k = 0, ..., n."""

    def moment(self, q: float) -> float:
        """The mean of k to the power q over households."""
        return float(np.arange(len(self.P)) ** _checks.number("q", q) @ self.P)

    @property
    def f(self) -> float:
        """The fraction of people infected, ⟨k⟩ / n."""
        return min(self.moment(1) / (len(self.P) - 1), 1.0)

    @property
    def sigma(self) -> float:
        """The standard deviation of the number infected in a household."""
        k = np.arange(len(self.P))
        return float(np.sqrt((k - k @ self.P) ** 2 @ self.P))
