"""The SIS map."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hhsis import discrete

unit = st.floats(0, 1)


@given(beta=st.floats(0, 4), kappa=unit, i=unit)
def test_a_step_adds_infections_and_removes_recoveries(beta, kappa, i):
    b, k, x = map(Fraction, (beta, kappa, i))
    exact = x + b * (1 - x) * x - k * x
    assert discrete.step(beta, kappa, i) == pytest.approx(float(exact), rel=1e-14)


def test_a_step_keeps_the_shape_of_its_input():
    assert discrete.step(0.8, 0.5, np.zeros((2, 3))).shape == (2, 3)


@pytest.mark.parametrize(
    ("beta", "kappa", "solution"),
    [
        (0.0, 0.25, lambda t: 0.1 * 0.75**t),
        (1.0, 0.0, lambda t: 1 - 0.9 ** (2.0**t)),
        (2.0, 1.0, lambda t: (1 - 0.8 ** (2.0**t)) / 2),
        (4.0, 1.0, lambda t: np.sin(2.0**t * math.asin(math.sqrt(0.1))) ** 2),
    ],
)
def test_trajectories_follow_the_solvable_cases(beta, kappa, solution):
    path = discrete.trajectory(beta, kappa, i0=0.1, steps=12)
    np.testing.assert_allclose(path, solution(np.arange(13)), atol=1e-11)


def test_no_steps_and_no_cases():
    assert discrete.trajectory(0.8, 0.5, i0=0.3, steps=0).tolist() == [0.3]
    assert not discrete.trajectory(4.0, 1.0, i0=0.0, steps=5).any()


@given(kappa=st.floats(0.5, 1), r=st.floats(1.1, 2.9), i0=st.floats(0.001, 0.999))
def test_every_start_reaches_the_steady_state(kappa, r, i0):
    beta = r - 1 + kappa
    end = discrete.trajectory(beta, kappa, i0, steps=500)[-1]
    assert end == pytest.approx(discrete.steady_state(beta, kappa), abs=1e-12)


@pytest.mark.parametrize(("beta", "kappa"), [(0, 0), (0, 1), (0.3, 0.5), (0.5, 0.5)])
def test_no_endemic_level_up_to_the_threshold(beta, kappa):
    assert discrete.steady_state(beta, kappa) == 0


@given(kappa=unit, share=unit, i0=unit)
def test_fractions_stay_fractions_up_to_the_largest_beta(kappa, share, i0):
    path = discrete.trajectory(share * discrete.largest_beta(kappa), kappa, i0, 50)
    assert 0 <= path.min() <= path.max() <= 1


@pytest.mark.parametrize("kappa", [0, 0.2, 0.5, 0.81, 1])
def test_the_largest_beta_is_where_the_peak_reaches_one(kappa):
    beta, grid = discrete.largest_beta(kappa), np.linspace(0, 1, 10_001)
    assert discrete.step(beta, kappa, grid).max() == pytest.approx(1, abs=1e-7)
    assert discrete.step(1.01 * beta, kappa, grid).max() > 1
    peak = (1 + beta - kappa) / (2 * beta)
    assert discrete.trajectory(beta, kappa, peak, steps=20).max() <= 1


def test_leaving_the_interval_names_the_step_and_the_limit():
    with pytest.raises(ValueError, match=r"1\.125 at step 1.*beta ≤ 4"):
        discrete.trajectory(beta=4.5, kappa=1.0, i0=0.5, steps=10)


def test_a_cobweb_alternates_between_the_diagonal_and_the_map():
    x, y = discrete.cobweb(discrete.trajectory(2.8, 1.0, i0=0.1, steps=9))
    assert len(x) == len(y) == 19
    np.testing.assert_array_equal(y[::2], x[::2])
    np.testing.assert_allclose(y[1::2], 2.8 * x[1::2] * (1 - x[1::2]))


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("beta", -0.1, ValueError),
        ("beta", math.nan, ValueError),
        ("beta", "0.8", TypeError),
        ("kappa", 1.5, ValueError),
        ("i0", 80, ValueError),
        ("steps", -1, ValueError),
        ("steps", 2.5, ValueError),
        ("steps", 10**12, ValueError),
    ],
)
def test_bad_arguments_are_named(name, value, error):
    good = {"beta": 0.8, "kappa": 0.5, "i0": 0.01, "steps": 5}
    with pytest.raises(error, match=f"^{name} must .*{value}"):
        discrete.trajectory(**good | {name: value})


def test_the_other_functions_check_their_arguments():
    with pytest.raises(ValueError, match=r"^i must"):
        discrete.step(0.8, 0.5, [0.5, 1.5])
    with pytest.raises(ValueError, match=r"^beta must"):
        discrete.steady_state(-1, 0.5)
    with pytest.raises(ValueError, match=r"^kappa must"):
        discrete.largest_beta(2)
    with pytest.raises(ValueError, match=r"^path must"):
        discrete.cobweb([0.1, math.nan])
    with pytest.raises(ValueError, match=r"^path must be one list"):
        discrete.cobweb([[0.1, 0.2], [0.3, 0.4]])
