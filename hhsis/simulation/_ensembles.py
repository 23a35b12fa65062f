"""Many independent runs: of one model, or of each value of a parameter."""

import dataclasses
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hhsis import _checks
from hhsis._checks import Floats, Integers
from hhsis.model import Mixture, Model
from hhsis.simulation import _plan, _workers


@dataclass(frozen=True, eq=False)
class _Replicates:
    t: Floats
    """The recording times."""
    infected: Integers
    """The number infected, by run and time."""
    extinction_times: Floats
    """When each run died out; NaN if it survived to t_max."""
    events: Integers
    """Infections plus recoveries in each run."""

    @property
    def mean(self) -> Floats:
        """The mean number infected at each time. A run that died out counts as 0."""
        return self.infected.mean(axis=-2)

    @property
    def standard_error(self) -> Floats:
        """The standard error of ``mean``; NaN if there is only one run."""
        return _standard_error(self.infected, axis=-2)

    @property
    def survival(self) -> Floats:
        """The share of runs that are still infected at each time."""
        return (self.infected > 0).mean(axis=-2)

    def _late_means(self, after: float) -> Floats:
        after = _checks.number("after", after, 0, self.t[-1])
        return self.infected[..., self.t >= after].mean(axis=-1)


@dataclass(frozen=True, eq=False)
class Ensemble(_Replicates):
    """Independent runs of one model. ``infected`` has shape (runs, len(t))."""

    population: int
    """The number of people."""

    @property
    def f(self) -> Floats:
        """The fraction infected, by run and time."""
        return self.infected / self.population

    def level(self, after: float) -> tuple[float, float]:
        """The mean fraction infected from time ``after`` on, and its standard error.

        The error comes from the scatter between runs, which are independent. A run
        counts as 0 once it has died out.
        """
        means = self._late_means(after) / self.population
        return float(means.mean()), float(_standard_error(means, axis=0))


@dataclass(frozen=True, eq=False)
class Sweep(_Replicates):
    """An ensemble for each value of a parameter. That is every array's first axis."""

    values: np.ndarray
    """The parameter's values."""
    population: Integers
    """The number of people at each value."""

    @property
    def f(self) -> Floats:
        """The fraction infected, by value, run and time."""
        return self.infected / self.population[:, None, None]

    def level(self, after: float) -> tuple[Floats, Floats]:
        """:meth:`Ensemble.level` at each value: the means and their standard errors."""
        means = self._late_means(after) / self.population[:, None]
        return means.mean(axis=1), _standard_error(means, axis=1)


def ensemble(
    model: Model | Mixture,
    contacts: _plan.Contacts,
    runs: int,
    t_max: float,
    initial: float | ArrayLike = 0.3,
    dt: float = 1.0,
    rng: Any = None,
    executor: Executor | None = None,
    *,
    progress: bool = True,
) -> Ensemble:
    """Repeat :func:`simulate` ``runs`` times, each with a random stream of its own.

    The runs are shared among threads, one for each core, or given to any
    ``concurrent.futures`` executor, such as Dask's ``client.get_executor()``. One seed
    gives the same result whoever does the work. Work that lasts over a second shows a
    progress bar in a terminal or notebook, unless ``progress`` is false.

    >>> from hhsis import Model, RandomMixing
    >>> model = Model(n=3, w=0.2, b=1.0)
    >>> many = ensemble(model, RandomMixing(m=2000), runs=20, t_max=100, rng=1)
    >>> many.infected.shape, round(many.level(after=20)[0], 2)
    ((20, 101), 0.26)
    """
    plan = _plan.make(model, contacts, t_max, initial, dt)
    infected, ends, events = _replicate([plan], runs, rng, executor, progress)
    return Ensemble(plan.times(), infected[0], ends[0], events[0], plan.people)


def sweep(
    model: Model | Mixture,
    contacts: _plan.Contacts,
    parameter: str,
    values: Iterable[Any],
    *,
    runs: int,
    t_max: float,
    initial: float | ArrayLike = 0.3,
    dt: float = 1.0,
    rng: Any = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """An :func:`ensemble` for each value of one parameter of the model or contacts.

    >>> from hhsis import Model, Ring
    >>> model, ring = Model(n=3, w=1.0, b=1.0), Ring(m=2000, L=1)
    >>> scan = sweep(model, ring, "L", [1, 20], runs=8, t_max=100, rng=1)
    >>> scan.level(after=20)[0].round(2)
    array([0.58, 0.62])
    """
    _checks.instance("model", model, Model, Mixture)
    of_model, of_contacts = _parameters(model), _parameters(contacts)
    if parameter not in of_model + of_contacts:
        raise ValueError(
            f"parameter must be one of {of_model + of_contacts}, not {parameter!r}"
        )
    if isinstance(values, str) or not np.iterable(values):
        raise TypeError(f"values must be a list, not {values!r}")
    if not (values := list(values)):
        raise ValueError("values must hold at least one value")

    def varied(thing: Any, value: Any) -> Any:
        changes = parameter in _parameters(thing)
        return dataclasses.replace(thing, **{parameter: value}) if changes else thing

    plans = [
        _plan.make(varied(model, value), varied(contacts, value), t_max, initial, dt)
        for value in values
    ]
    results = _replicate(plans, runs, rng, executor, progress)
    people = np.array([plan.people for plan in plans])
    return Sweep(plans[0].times(), *results, np.array(values), people)


def _replicate(
    plans: list[_plan.Plan],
    runs: int,
    rng: Any,
    executor: Executor | None,
    progress: bool,
) -> _workers.Results:
    runs = _checks.whole("runs", runs, 1)
    _plan.check_points("runs × t_max / dt", len(plans) * runs * plans[0].points)
    return _workers.replicate(plans, runs, _plan.entropy(rng), executor, progress)


def _parameters(thing: object) -> list[str]:
    if not dataclasses.is_dataclass(thing):
        return []
    return [field.name for field in dataclasses.fields(thing) if field.init]


def _standard_error(x: np.ndarray, axis: int) -> Floats:
    if x.shape[axis] < 2:
        return np.full_like(x.mean(axis=axis), np.nan)
    return x.std(axis=axis, ddof=1) / np.sqrt(x.shape[axis])
