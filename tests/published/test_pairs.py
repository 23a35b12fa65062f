"""Households of two in Ghoshal, Sander and Sokolov (2003) and Parajuli (2024)."""

import math

import numpy as np
import pytest

from hhsis import Model, household, pairs, scf

# Parajuli's α and β are b and w. Keys are (b, w, γ); values are the printed P0, P1, P2.
EQUILIBRIA = {
    (0.4, 0.2, 0.2): (0.151, 0.394, 0.454),
    (0.5, 0.2, 0.2): (0.106, 0.375, 0.518),
    (0.6, 0.2, 0.2): (0.078, 0.351, 0.569),
    (0.7, 0.2, 0.2): (0.060, 0.328, 0.610),
    (0.8, 0.2, 0.2): (0.048, 0.307, 0.644),
    (0.4, 0.3, 0.2): (0.128, 0.356, 0.514),
    (0.4, 0.4, 0.2): (0.112, 0.325, 0.561),
    (0.4, 0.5, 0.2): (0.100, 0.300, 0.600),
    (0.4, 0.2, 0.3): (0.327, 0.408, 0.263),
    (0.4, 0.2, 0.4): (0.561, 0.315, 0.123),
    (0.4, 0.2, 0.5): (0.849, 0.121, 0.028),
}
endemic = pytest.mark.parametrize(("b", "w", "gamma"), [*EQUILIBRIA, (1, 0.2, 1)])


@endemic
def test_ghoshal_eq_9_is_a_household_in_a_fixed_field(b, w, gamma):
    f = 0.3
    total = gamma**2 + 2 * f * b * gamma + (f * b) ** 2 + f * b * w
    expected = [2 * f * b * gamma / total, ((f * b) ** 2 + f * b * w) / total]
    P = household.distribution(Model(2, w, b, gamma), pressure=2 * b * f)
    np.testing.assert_allclose(P[1:], expected, rtol=1e-13)


@endemic
def test_ghoshal_eqs_10_and_11_give_the_endemic_level(b, w, gamma):
    f = pairs.steady_state(Model(2, w, b, gamma)).f
    quadratic = [b**2, 2 * b * gamma + w * b - b**2, gamma**2 - b * gamma - w * b]
    assert f == pytest.approx(np.roots(quadratic).max(), rel=1e-12)
    root = math.sqrt((b + w) ** 2 + 4 * w * gamma)
    assert f == pytest.approx((b - w - 2 * gamma + root) / (2 * b), rel=1e-12)


@endemic
def test_ghoshal_eq_12_is_the_threshold(b, w, gamma):
    b_c = pairs.threshold(Model(2, w, b, gamma))
    assert b_c * (gamma + w) / gamma**2 == pytest.approx(1, rel=1e-14)


@endemic
def test_parajuli_eqs_1_and_2_give_the_same_state(b, w, gamma):
    P0 = gamma / (2 * b * w) * (math.sqrt((b + w) ** 2 + 4 * w * gamma) - (b + w))
    P1 = 2 * b * P0 * (1 - P0) / (gamma + b * P0)
    for solver in (pairs, scf):
        state = solver.steady_state(Model(2, w, b, gamma, rule="flat"))
        np.testing.assert_allclose(state.P, [P0, P1, 1 - P0 - P1], rtol=1e-11)


@pytest.mark.parametrize(("b", "w", "gamma"), EQUILIBRIA)
def test_parajuli_tables_are_the_equilibria_truncated(b, w, gamma):
    excess = pairs.steady_state(Model(2, w, b, gamma)).P - EQUILIBRIA[b, w, gamma]
    assert excess.min() > -1e-12
    assert excess.max() < 0.001


def test_parajuli_mean_number_infected_at_equilibrium():
    state = pairs.steady_state(Model(2, w=0.2, b=0.4, gamma=0.2))
    assert state.moment(1) == pytest.approx(1.3028, abs=5e-5)


def test_parajuli_endemic_state_is_lost_before_gamma_reaches_0_6():
    def level(gamma):
        return pairs.steady_state(Model(2, w=0.2, b=0.4, gamma=gamma)).f

    assert level(0.546405) > 0
    assert level(0.546415) == level(0.6) == 0


def test_parajuli_rule_is_pairwise_for_two_people_only():
    def same(n):
        flat, pairwise = (Model(n, 0.2, 0.4, 0.3, r) for r in ("flat", "pairwise"))
        return np.array_equal(flat.rates, pairwise.rates)

    assert same(2)
    assert not same(3)
