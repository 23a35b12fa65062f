"""A plan's rates as the tables and bounds that the kernels read."""

import math
from itertools import accumulate

import numpy as np

from hhsis.simulation._contacts import Ring
from hhsis.simulation._kernels import dense, sparse
from hhsis.simulation._kernels.populations import (
    CensusPopulation,
    Households,
    NetworkPopulation,
    RingPopulation,
)
from hhsis.simulation._network import Network
from hhsis.simulation._plan import Plan

# How many dense proposals cost as much as one sparse one. These affect only speed.
_RING_COST = 1.6
_NETWORK_COST = 6.0


class Tables:
    """Lays out populations, ready for a kernel.

    A household's **state** is its k plus the offset of its kind, so that one set of
    tables serves any number of kinds.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.people, sizes = plan, plan.people, plan.sizes
        self.offsets = [0, *accumulate(n + 1 for n in sizes)]
        self.level = np.concatenate([np.arange(n + 1, dtype=np.int64) for n in sizes])
        self.size = np.array(sizes).repeat([n + 1 for n in sizes])
        self.state_type = np.uint8 if len(self.level) <= 256 else np.uint32

        within, exposed, recovery = map(np.concatenate, zip(*plan.rates))
        self.within, self.recovery, self.intake = within, recovery, self.size * exposed
        k, change = np.maximum(self.level, 1), within + recovery
        self.rates = np.array([exposed, within, recovery]).T.copy()
        self.odds = np.array([exposed, within / k, change / k]).T.copy()
        self.home, self.home_bound = float(self.odds[:, 2].max()), float(change.max())
        self.bound = float((change + plan.b * self.intake).max())

    def ring(
        self, total: np.ndarray, state: np.ndarray, first: np.ndarray, owner: np.ndarray
    ) -> RingPopulation:
        contacts, b, m = self.plan.contacts, self.plan.b, len(state)
        L = contacts.L if isinstance(contacts, Ring) else 0
        crowded = m * self.bound / (b + self.home) / _RING_COST
        if len(owner):  # the dense kernel knows only one kind of household
            crowded = math.inf
        houses = self._houses(state, np.empty(0, np.uint8), [self.people], crowded)
        reach = 2 * L or m - 1
        return RingPopulation(total, houses, b, self.bound, L, reach, first, owner)

    def network(
        self, total: np.ndarray, state: np.ndarray, graph: Network
    ) -> NetworkPopulation:
        group, members, top_degree = graph._groups
        b, groups, intake = self.plan.b, len(members), float(self.intake.max())
        per_link = b / graph.mean_degree if graph.mean_degree else 0.0
        dense_rate = graph.m * (b * intake + self.home_bound)
        crowded = dense_rate / (b + self.home) / _NETWORK_COST
        return NetworkPopulation(
            total=total,
            houses=self._houses(state, group, list(members * self.size[0]), crowded),
            per_link=per_link,
            link_bound=per_link * intake,
            home_bound=self.home_bound,
            ends=graph._ends,
            first=graph._first,
            neighbours=graph._neighbours,
            top_degree=top_degree,
            draws=np.zeros(dense.BATCH),
            pairs=np.zeros((dense.BATCH, 2), np.uint32),
            floor=np.zeros(groups, np.int64),
            cap=np.zeros(groups, np.int64),
            bound=np.zeros(groups),
            cell=np.zeros(sparse.CELLS + groups + 1, np.uint8),
        )

    def census(self, total: np.ndarray, counts: np.ndarray) -> CensusPopulation:
        return CensusPopulation(
            total=total,
            census=counts,
            within=self.within,
            recovery=self.recovery,
            shedding=self.plan.b * self.level / (self.people - self.size),
            intake=self.intake,
            running=np.zeros(2 * len(counts)),
        )

    def _houses(
        self, state: np.ndarray, group: np.ndarray, people: list[int], crowded: float
    ) -> Households:
        start = np.array([0, *accumulate(number + 1 for number in people)], np.int64)
        return Households(
            state=state,
            level=self.level,
            rates=self.rates,
            odds=self.odds,
            home=self.home,
            crowded=crowded,
            listed=np.zeros(1, bool),
            cases=np.zeros(start[-1], np.uint32),
            group=group,
            start=start,
            filled=np.zeros(len(people), np.int64),
        )
