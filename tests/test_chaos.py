"""Lyapunov exponents, doubling points and rounding in the SIS map."""

import decimal
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hhsis import chaos, discrete


@given(kappa=st.floats(0.5, 1), r=st.floats(1.1, 1.9) | st.floats(2.1, 2.9))
def test_exponent_of_the_endemic_state_is_its_log_multiplier(kappa, r):
    exponent = chaos.lyapunov_exponent(r - 1 + kappa, kappa, steps=10)
    assert exponent == pytest.approx(math.log(abs(2 - r)), abs=1e-9)


@given(kappa=st.floats(0.6, 1), r=st.floats(3.05, 3.2) | st.floats(3.3, 3.43))
def test_exponent_of_the_two_cycle_is_half_its_log_multiplier(kappa, r):
    exponent = chaos.lyapunov_exponent(r - 1 + kappa, kappa, steps=10)
    assert exponent == pytest.approx(math.log(abs(4 + 2 * r - r**2)) / 2, abs=1e-9)


@pytest.mark.parametrize(("beta", "kappa"), [(0.3, 0.5), (0, 0.5), (0, 0)])
def test_exponent_below_the_threshold_is_the_log_growth_factor(beta, kappa):
    exponent = chaos.lyapunov_exponent(beta, kappa, steps=10)
    assert exponent == pytest.approx(math.log(1 + beta - kappa))


def test_an_orbit_through_the_peak_forgets_errors_at_once():
    assert chaos.lyapunov_exponent(2.0, 1.0, i0=0.5, steps=10) == -math.inf


def test_chaotic_exponent_is_the_rate_at_which_neighbours_part():
    with mpmath.workdps(200):
        beta, kappa, gap = mpmath.mpf(3.6), mpmath.mpf(0.875), mpmath.mpf(10) ** -60
        i, total = mpmath.mpf(0.1), 0
        for _ in range(10_000):
            i, near = (x + beta * (1 - x) * x - kappa * x for x in (i, i + gap))
            total += math.log(abs(near - i) / gap)
    # Means of 10,000 steps scatter by about 0.003, so this allows five times that.
    assert chaos.lyapunov_exponent(3.6, 0.875) == pytest.approx(total / 1e4, abs=0.015)


def test_the_diagram_holds_the_end_of_each_trajectory():
    options = {"i0": 0.3, "steps": 50, "transient": 20}
    diagram = chaos.bifurcation_diagram([0.5, 2.9, 3.7], 0.9, **options)
    assert diagram.beta.tolist() == [0.5, 2.9, 3.7]
    for beta, row, exponent in zip(diagram.beta, diagram.i, diagram.lyapunov):
        np.testing.assert_array_equal(row, discrete.trajectory(beta, 0.9, 0.3, 69)[20:])
        assert exponent == pytest.approx(chaos.lyapunov_exponent(beta, 0.9, **options))


@pytest.mark.parametrize("kappa", [0.7, 1.0])
def test_iteration_finds_each_period_between_the_doubling_points(kappa):
    r = np.append(2, chaos.doubling_points(6))
    beta = (r[:-1] + r[1:]) / 2 - 1 + kappa
    rows = chaos.bifurcation_diagram(beta, kappa, transient=3000).i
    assert [len(set(row.round(8))) for row in rows] == [1, 2, 4, 8, 16, 32]


def test_doubling_points_have_full_precision():
    def conditions(x, r):
        start, slope = x, 1
        for _ in range(32):
            x, slope = r * x * (1 - x), slope * r * (1 - 2 * x)
        return x - start, slope + 1

    with mpmath.workdps(40):
        _, r = mpmath.findroot(conditions, (0.4985, 3.56969))
    assert chaos.doubling_points(6)[-1] == pytest.approx(float(r), abs=1e-14)


def test_delta_improves_with_more_doublings():
    errors = [abs(chaos.feigenbaum_delta(j) - 4.669201609) for j in (3, 5, 7, 9, 12)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-6


def test_precise_trajectory_matches_rational_arithmetic():
    i, exact = Fraction("0.3"), []
    for _ in range(13):
        exact.append(float(i))
        i += Fraction("3.7") * (1 - i) * i - Fraction("0.9") * i
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
        assert chaos.precise_trajectory(3.7, 0.9, 0.3, steps=12).tolist() == exact


def test_precise_trajectory_matches_the_exact_solution_for_long():
    with mpmath.workdps(400):
        angle = mpmath.asin(mpmath.sqrt(mpmath.mpf("0.79")))
        exact = float(mpmath.sin(2**1000 * angle) ** 2)
    assert chaos.precise_trajectory(4.0, 1.0, 0.79, steps=1000)[-1] == exact


def test_the_largest_beta_is_allowed_despite_rounding():
    rows = chaos.bifurcation_diagram([3.61], kappa=0.81, i0=3.8 / 7.22, transient=0).i
    assert 0 <= rows.min() <= rows.max() <= 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: chaos.lyapunov_exponent(3.0, 0.5), r"beta .* 2\.91421 .* not 3\.0"),
        (lambda: chaos.lyapunov_exponent(math.nan, 1), "beta"),
        (lambda: chaos.lyapunov_exponent(3, 1.1), "kappa"),
        (lambda: chaos.lyapunov_exponent(3, 1, steps=0), "steps"),
        (lambda: chaos.lyapunov_exponent(3, 1, transient=-1), "transient"),
        (lambda: chaos.lyapunov_exponent(3, 1, i0=2), "i0"),
        (lambda: chaos.bifurcation_diagram([3, 4.1], 1), r"beta .* not 4\.1"),
        (lambda: chaos.bifurcation_diagram([-1, 3], 1), "beta"),
        (lambda: chaos.bifurcation_diagram(3.5, 1), "beta must be a list"),
        (lambda: chaos.bifurcation_diagram([], 1), "beta must be a list"),
        (lambda: chaos.bifurcation_diagram([3, 4], 1, steps=10**8), "steps"),
        (lambda: chaos.doubling_points(0), "count"),
        (lambda: chaos.doubling_points(13), "count .* 1 to 12"),
        (lambda: chaos.feigenbaum_delta(2), "count .* 3 to 12"),
        (lambda: chaos.precise_trajectory(4.5, 1, 0.1, 5), "beta"),
        (lambda: chaos.precise_trajectory(4, 1, 0.1, 10**5), "steps"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        call()
