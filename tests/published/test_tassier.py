"""Tassier (2005), and the classical constants of the logistic map."""

import math

import numpy as np
import pytest

from hhsis import chaos, discrete


@pytest.mark.parametrize("chance", [0.1, 0.19, 0.2, 0.3])
def test_a_rare_infection_grows_by_contacts_times_chance(chance):
    path = discrete.trajectory(beta=5 * chance, kappa=1.0, i0=1e-30, steps=50)
    np.testing.assert_allclose(path / 1e-30, (5 * chance) ** np.arange(51), rtol=1e-12)


@pytest.mark.parametrize("i0", [0.01, 0.8])
@pytest.mark.parametrize(
    ("beta", "kappa", "level"),
    [(0.8, 0.5, 3 / 8), (0.8, 0.6, 1 / 4), (0.8, 1, 0), (1.2, 1, 1 / 6)],
)
def test_endemic_levels_whatever_the_start(beta, kappa, level, i0):
    assert discrete.steady_state(beta, kappa) == pytest.approx(level)
    assert discrete.trajectory(beta, kappa, i0, 300)[-1] == pytest.approx(level)


@pytest.mark.parametrize("kappa", [0, 0.3, 0.5, 1])
def test_the_map_is_logistic_for_any_kappa(kappa):
    beta = 0.9 * discrete.largest_beta(kappa)
    r = 1 + beta - kappa
    x = beta / r * discrete.trajectory(beta, kappa, i0=0.01, steps=30)
    np.testing.assert_allclose(x[1:], r * x[:-1] * (1 - x[:-1]), rtol=1e-13)


@pytest.mark.parametrize("kappa", [0.25, 0.5, 1])
def test_the_map_leaves_the_interval_beyond_the_limit(kappa):
    limit, grid = (1 + math.sqrt(kappa)) ** 2, np.linspace(0, 1, 2001)
    assert discrete.step(limit - 1e-4, kappa, grid).max() < 1
    assert discrete.step(limit + 1e-4, kappa, grid).max() > 1


def test_beta_2_8_is_a_damped_alternation_and_not_a_cycle():
    path = discrete.trajectory(beta=2.8, kappa=1.0, i0=0.8, steps=200)
    error = path[40:60] - 9 / 14
    np.testing.assert_allclose(error[1:] / error[:-1], -0.8, rtol=1e-3)
    assert path[-2:] == pytest.approx(0.642857, abs=5e-7)


def test_at_beta_3_it_is_the_susceptible_who_bounce_between_32_and_35_percent():
    infected = discrete.trajectory(beta=3.0, kappa=1.0, i0=0.8, steps=25_000)
    assert sorted((1 - infected[250:252]).round(2)) == [0.32, 0.35]
    # The swing about 2/3 dies away, but only as 1 / √(18 t).
    swing = abs(infected[-1] - infected[-2]) / 2
    assert infected[-2:].mean() == pytest.approx(2 / 3, abs=1e-5)
    assert swing == pytest.approx(1 / math.sqrt(18 * 25_000), rel=1e-3)


@pytest.mark.parametrize(
    ("i0", "in_floats", "exactly"), [(0.79, 0.1622, 0.1997), (0.81, 0.3776, 0.4696)]
)
def test_period_50_at_beta_4_depends_on_rounding(i0, in_floats, exactly):
    assert round(discrete.trajectory(4.0, 1.0, i0, steps=50)[-1], 4) == in_floats
    assert round(chaos.precise_trajectory(4.0, 1.0, i0, steps=50)[-1], 4) == exactly


def test_doubling_points_and_where_they_accumulate():
    r = chaos.doubling_points(10)
    assert r[:2] == pytest.approx([3, 1 + math.sqrt(6)], abs=1e-14)
    assert r[2:4] == pytest.approx([3.5440903, 3.5644073], abs=1e-7)
    assert r[-1] == pytest.approx(3.56995, abs=1e-5)


def test_feigenbaum_delta():
    assert chaos.feigenbaum_delta() == pytest.approx(4.6692016, abs=1e-6)


def test_lyapunov_exponent_at_r_4():
    assert chaos.lyapunov_exponent(4.0, 1.0) == pytest.approx(math.log(2), abs=1e-4)


def test_the_orbit_from_one_half_lands_on_zero_at_r_4():
    assert discrete.trajectory(4.0, 1.0, i0=0.5, steps=3).tolist() == [0.5, 1, 0, 0]
    assert chaos.lyapunov_exponent(4.0, 1.0, i0=0.5) == pytest.approx(math.log(4))
