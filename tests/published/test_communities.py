"""Household sizes from Pellis et al. (2020); the family of Ghoshal et al. (2003)."""

import pytest
from pytest import approx

from hhsis import families, mixed
from hhsis.mixed import GREAT_BRITAIN, SIERRA_LEONE, Community


@pytest.mark.parametrize(
    ("sizes", "mean"), [(GREAT_BRITAIN, 2.35), (SIERRA_LEONE, 5.85)]
)
def test_the_tables_are_whole_and_have_the_published_means(sizes, mean):
    assert sum(sizes.values()) == approx(100)
    assert Community(sizes, w=0.2, b=1.0).mean_size == approx(mean, abs=0.005)


@pytest.mark.parametrize(
    ("sizes", "b_c", "f"),
    [(GREAT_BRITAIN, 0.590788, 0.280489), (SIERRA_LEONE, 0.00322957, 0.530981)],
)
def test_the_pairwise_rule(sizes, b_c, f):
    town = Community(sizes, w=0.2, b=1.0)
    assert mixed.threshold(town) == approx(b_c, rel=2e-6)
    assert mixed.steady_state(town).f == approx(f, abs=5e-7)


@pytest.mark.parametrize(
    ("sizes", "b_c"), [(GREAT_BRITAIN, 0.840315), (SIERRA_LEONE, 0.810133)]
)
def test_the_frequency_rule(sizes, b_c):
    town = Community(sizes, w=0.2, b=1.0, rule="frequency")
    assert mixed.threshold(town) == approx(b_c, abs=5e-7)


def test_two_adults_and_a_school_child():
    family = families.Family(adults=2, children=1, w=0.5, b=[[0, 0], [0, 1.5]])
    state = families.steady_state(family)
    assert state.P.size == 6
    assert families.threshold(family)[1, 1] == approx(0.795180723, abs=5e-10)
    assert (state.adults, state.children) == approx(
        (0.204488614, 0.435168296), abs=5e-10
    )
