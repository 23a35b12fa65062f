"""Section 2 of Ghoshal, Sander and Sokolov (2003), and reference values for it."""

import math

import numpy as np
import pytest
from pytest import approx

from hhsis import Model, matrices, scf, stability

EXAMPLE = Model(n=3, w=0.2, b=1.0)
sizes = pytest.mark.parametrize("n", range(1, 9))


def test_eq_7_the_entries_of_M():
    n, w, b, gamma, f = 5, 0.3, 0.9, 0.7, 0.4
    k = np.arange(n + 1)
    expected = (
        np.diag(((n - k + 1) * ((k - 1) * w + f * b))[1:], -1)
        - np.diag(k * gamma + (n - k) * k * w + (n - k) * f * b)
        + np.diag((k + 1)[:-1] * gamma, 1)
    )
    assert matrices.M(Model(n, w, b, gamma), f) == approx(expected)


@pytest.mark.parametrize(("w", "b", "g"), [(0.2, 1, 1), (1, 0.6, 1), (0.3, 2, 0.4)])
def test_eqs_9_to_12_for_pairs(w, b, g):
    model = Model(2, w, b, g)
    state = scf.steady_state(model)
    f, x = state.f, state.f * b
    weights = np.array([g**2, 2 * x * g, x**2 + x * w])
    assert weights / weights.sum() == approx(state.P)
    assert x**2 + f * (2 * b * g + w * b - b**2) == approx(b * g + w * b - g**2)
    assert f == approx((b - w - 2 * g + math.sqrt((b + w) ** 2 + 4 * w * g)) / (2 * b))
    assert scf.reproduction_number(model) == approx(b * (g + w) / g**2)


@pytest.mark.parametrize(("w", "b"), [(0.2, 1.0), (1.0, 0.3), (3.0, 2.0)])
def test_eqs_13_and_14_the_cubic(w, b):
    cubic = [
        b**3,
        -(b**3 - 3 * w * b**2 - 3 * b**2),
        -(b * (2 * b + 3 * b * w) - 2 * b * w**2 - 3 * b - 3 * b * w),
        1 - b * (1 + 2 * w + 2 * w**2),
    ]
    *others, root = np.sort(np.roots(cubic))
    assert scf.steady_state(Model(3, w, b)).f == approx(root)
    assert max(others) < 0
    assert scf.threshold(Model(3, w, b)) == approx(1 / (1 + 2 * w + 2 * w**2))


def test_eqs_20_and_21_the_matrices():
    w = 0.3
    pair, three = Model(2, w, 1.0), Model(3, w, 1.0)
    assert matrices.W(pair) == approx(np.array([[-1 - w, 2], [w, -2]]))
    assert matrices.B(pair) == approx(np.array([[-3, -2], [1, 0]]))
    assert matrices.W(three) == approx(
        np.array([[-1 - 2 * w, 2, 0], [2 * w, -2 - 2 * w, 3], [0, 2 * w, -3]])
    )
    assert matrices.B(three) == approx(np.array([[-5, -3, -3], [2, -1, 0], [0, 1, 0]]))


@sizes
def test_the_determinant_of_W(n):
    W = matrices.W(Model(n, 0.3, 1.0, gamma=0.7))
    assert np.linalg.det(W) == approx((-0.7) ** n * math.factorial(n))


@sizes
def test_eqs_22_to_24_the_steady_state(n):
    model = Model(n, 0.2, 1.5)
    state, n1 = scf.steady_state(model), np.arange(1, n + 1)
    column = np.linalg.inv(matrices.S(model, state.f))[:, 0]
    assert -n * state.f * 1.5 * column == approx(state.P[1:])
    assert -1.5 * n1 @ column == approx(1)
    assert n1 @ state.P[1:] / n == approx(state.f)  # §2.4 omits the division by n


@sizes
def test_eqs_25_to_27_the_threshold(n):
    model, k = Model(n, 0.2, 1.0), np.arange(1, n + 1)
    terms = np.array([math.perm(n - 1, j) * 0.2**j for j in range(n)])
    inverse = np.linalg.inv(matrices.W(model))
    assert inverse[:, 0] == approx(-terms / k)
    assert n == 1 or inverse[0] != approx(-terms / k)  # the column, not the row
    assert scf.threshold(model) == approx(-1 / (k @ inverse[:, 0]))
    assert scf.threshold(model) == approx(1 / terms.sum())


@sizes
def test_eq_33_the_terms_of_the_series(n):
    model = Model(n, 0.2, 1.0)
    inverse = np.linalg.inv(matrices.W(model))
    powers = [np.linalg.matrix_power(inverse @ matrices.B(model), j) for j in range(4)]
    a = [np.arange(1, n + 1) @ power @ inverse[:, 0] for power in powers]
    assert matrices.series_terms(model, 4) == approx(a)
    assert a[1] < 0


def test_eqs_37_and_38_need_a_sign_and_a_square():
    tau, b = 0.01, 1.01 / 1.48
    model = Model(3, 0.2, b)
    f = scf.steady_state(model).f
    _, a1, a2, a3 = matrices.series_terms(model, 4)
    beta1, beta2 = 1 / (b**2 * a1), -a2 / (b**3 * a1**3)
    beta3 = (2 * a2**2 - a1 * a3) / (b**4 * a1**5)
    corrected = -np.cumsum([beta1 * tau, beta2 * tau**2, beta3 * tau**3])
    assert [matrices.near_threshold(model, j) for j in (1, 2, 3)] == approx(corrected)
    assert [f"{x:.0e}" for x in abs(corrected - f)] == ["8e-05", "9e-07", "9e-09"]
    assert f"{abs(-beta1 * tau + beta2 * tau**2 - f):.0e}" == "2e-04"


@sizes
@pytest.mark.parametrize("R", [0.0, 0.4, 1.0, 2.5])
def test_eqs_44_to_46_the_determinant_of_T(n, R):
    model = Model(n, 0.2, R * scf.threshold(Model(n, 0.2, 1.0)))
    W, T = matrices.W(model), matrices.T(model)
    q1 = np.arange(1, n + 1) @ np.linalg.inv(W)[:, 0]
    ratio = np.linalg.det(T) / np.linalg.det(W)
    assert ratio == approx(1 + model.b * q1)  # the text omits the b
    assert ratio == approx(1 - R, abs=1e-12)


def test_the_running_example():
    state = scf.steady_state(EXAMPLE)
    assert state.f == approx(0.262219273561, abs=1e-12)
    assert state.sigma == approx(0.842471794071, abs=1e-12)
    assert approx([0.44832413, 0.35267768, 0.16301442, 0.03598376], abs=1e-8) == state.P
    assert stability.growth_rate(EXAMPLE) == approx(0.334434040762, abs=1e-12)
    assert scf.threshold(EXAMPLE) == approx(1 / 1.48, rel=1e-14)


def test_the_golden_ratio():
    assert scf.steady_state(Model(3, 1.0, 1.0)).f == approx((5**0.5 - 1) / 2, rel=1e-13)


def test_the_level_for_their_fig_7():
    assert scf.steady_state(Model(3, 1.0, 0.3)).f == approx(0.2409, abs=5e-5)


@pytest.mark.parametrize(
    ("rule", "b_c", "f"),
    [
        ("pairwise", 0.384319754, 0.406934598),
        ("frequency", 0.732064422, 0.150183115),
        ("flat", 0.455166136, 0.315905359),
        ("serial", 0.358680057, 0.255311950),
    ],
)
def test_reference_values_for_each_rule(rule, b_c, f):
    model = Model(n=4, w=0.3, b=0.9, rule=rule)
    assert scf.threshold(model) == approx(b_c, abs=1e-9)
    assert scf.steady_state(model).f == approx(f, abs=1e-9)
