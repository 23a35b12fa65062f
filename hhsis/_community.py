"""A population with households of several sizes, and sums over its households."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from hhsis import _checks, household
from hhsis._checks import Floats
from hhsis.model import Mixture, Model
from hhsis.rules import Rule


class BySize(Mapping[int, float]):
    """A dictionary that cannot be changed, and so can be hashed and shared."""

    def __init__(self, values: Mapping[int, float]) -> None:
        self._values = dict(sorted(values.items()))

    def __getitem__(self, n: int) -> float:
        return self._values[n]

    def __iter__(self) -> Iterator[int]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True)
class Community:
    """Households of several sizes, whose members mix at random outside.

    A community cannot be changed; ``dataclasses.replace(town, b=2.0)`` makes a
    variant. ``simulate`` accepts one under ``RandomMixing``.

    >>> town = Community(sizes={1: 30, 3: 10}, w=0.2, b=1.0)
    >>> town.sizes, town.mean_size, town.size_biased
    ({1: 0.75, 3: 0.25}, 1.5, {1: 0.5, 3: 0.5})
    """

    sizes: Mapping[int, float]
    """Households of each size n, as counts or shares. Kept as shares πₙ above 0."""
    w: float
    """Rate of infection within a household; the rule says how it is applied."""
    b: float
    """Rate at which an infected person makes infectious contacts outside."""
    gamma: float = 1.0
    """Rate of recovery, above 0."""
    rule: str | Rule = "pairwise"
    """``"pairwise"``, ``"frequency"``, ``"flat"``, ``"serial"`` or a function."""
    _models: tuple[Model, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        sizes = _shares(self.sizes)
        models = tuple(Model(n, self.w, self.b, self.gamma, self.rule) for n in sizes)
        one = models[0]
        vars(self).update(
            sizes=sizes, w=one.w, b=one.b, gamma=one.gamma, _models=models
        )

    @property
    def mean_size(self) -> float:
        """⟨n⟩ = Σ n πₙ, the number of people per household."""
        return math.fsum(n * share for n, share in self.sizes.items())

    @property
    def size_biased(self) -> dict[int, float]:
        """qₙ = n πₙ / ⟨n⟩, the share of *people* who live in a household of n."""
        mean = self.mean_size
        return {n: n * share / mean for n, share in self.sizes.items()}

    def households(self) -> list[tuple[Model, float]]:
        """The model of each size, smallest first, with its share of the households."""
        return list(zip(self._models, self.sizes.values()))


class Kinds:
    """The kinds of household in a population, each with its share q of the people."""

    def __init__(self, community: Mixture | Model) -> None:
        if isinstance(community, Model):
            pairs = [(community, 1.0)]
        elif isinstance(community, Mixture):
            pairs = list(community.households())
        else:
            raise TypeError(
                f"community must be a Community or a Model, not {community!r}"
            )
        shares = _checks.probabilities(
            "the households' shares", [share for _, share in pairs], len(pairs)
        )
        self.models = [model for model, share in pairs if share > 0]
        if len(rates := {model.b for model in self.models}) > 1:
            raise ValueError(f"the households must share one b, not {sorted(rates)}")
        self.b = rates.pop()
        people = shares[shares > 0] * [model.n for model in self.models]
        self.q = people / people.sum()

    def log_response(self, f: float) -> float:
        """log(F(f) / (b f)), where F = Σ q Fₙ. At f = 0 it is log Σ q Hₙ."""
        each = [household._log_response(m, self.b * m.n * f) for m in self.models]
        return float(np.logaddexp.reduce(np.log(self.q) + each))

    def log_gain(self, f: float) -> float:
        """log(F(f) / f). At f = 0 it is the logarithm of R*."""
        return household._log(self.b) + self.log_response(f)

    def by_size(self, values: Sequence[Floats]) -> dict[int, Floats]:
        """Average an array for each kind over the kinds that have the same size."""
        sizes = np.array([model.n for model in self.models])
        means = {}
        for n in np.unique(sizes).tolist():
            alike = np.flatnonzero(sizes == n).tolist()
            means[n] = np.average([values[j] for j in alike], 0, self.q[alike])
        return means


def binomial(n: int, p: float) -> Floats:
    """The chance of k = 0, ..., n successes in n tries."""
    k = np.arange(n + 1)
    ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    chances = np.exp(ways + xlogy(k, p) + xlog1py(n - k, -p))
    return chances / chances.sum()


def _shares(sizes: Mapping[int, float]) -> BySize:
    if not hasattr(sizes, "items"):
        raise TypeError(
            f"sizes must be a dictionary of size: share, such as {{1: 30, 2: 70}}, "
            f"not {sizes!r}"
        )
    counts = {
        _checks.whole("each size in sizes", n, 1): _checks.number(f"sizes[{n}]", count)
        for n, count in sizes.items()
    }
    total = sum(counts.values())
    if not 0 < total < math.inf:
        raise ValueError(f"sizes must have a finite total above 0, not {sizes!r}")
    if math.isclose(total, 1, rel_tol=1e-13):  # a copy keeps the very same shares
        total = 1.0
    return BySize({n: count / total for n, count in counts.items() if count / total})
