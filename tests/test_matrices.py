from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from hhsis import Model, matrices, scf
from tests import household_reference as reference


def above_threshold(model, tau):
    return replace(model, b=scf.threshold(model) * (1 + tau))


@given(reference.models)
def test_each_form_of_the_master_equation(model):
    n, b = model.n, model.b
    P = np.random.default_rng(1).dirichlet(np.ones(n + 1))
    f = np.arange(n + 1) @ P / n
    expected = reference.floats(reference.velocity(model, P))
    source = n * b * f * model.rates.exposed[0] * np.eye(n)[0]
    assert matrices.M(model, f) @ P == approx(expected)
    for S in (matrices.S(model, f), matrices.W(model) + b * f * matrices.B(model)):
        assert S @ P[1:] + source == approx(expected[1:])


@given(reference.models)
def test_T_is_the_jacobian_of_the_disease_free_state(model):
    expected = reference.jacobian(model, np.eye(model.n + 1)[0])
    assert matrices.T(model) == approx(reference.floats(expected))


@pytest.mark.parametrize("rule", reference.RULES)
@pytest.mark.parametrize(("n", "w"), [(1, 0.3), (4, 0.0), (4, 0.3), (25, 1.0)])
def test_the_terms_are_the_taylor_coefficients_of_the_gain(rule, n, w):
    model = Model(n, w, 1.0, gamma=0.8, rule=rule)
    with mp.workdps(60):
        taylor = mp.taylor(lambda f: reference.gain(model, f), 0, 3, singular=True)
    expected = [float(c) * (-1) ** (j + 1) for j, c in enumerate(taylor)]
    assert matrices.series_terms(model, 4) == approx(expected, rel=1e-11)


@pytest.mark.parametrize("rule", reference.RULES)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_error_is_of_the_next_order(rule, order):
    errors = []
    for tau in (0.002, 0.001):
        model = above_threshold(Model(4, 0.3, 1.0, gamma=0.8, rule=rule), tau)
        errors.append(matrices.near_threshold(model, order) - scf.steady_state(model).f)
    assert np.log2(errors[0] / errors[1]) == approx(order + 1, abs=0.05)


@pytest.mark.parametrize("n", [1, 2, 3, 7])
def test_the_entries_of_W_and_B_under_the_pairwise_rule(n):
    model, k = Model(n, 0.3, 1.0, gamma=0.7), np.arange(1, n + 1)
    up, down = 0.3 * k * (n - k), 0.7 * k
    W = np.diag(down[1:], 1) - np.diag(down + up) + np.diag(up[:-1], -1)
    B = np.diag((n - k)[:-1], -1) - np.diag(n - k)
    B[0] -= n
    assert matrices.W(model) == approx(W)
    assert matrices.B(model) == approx(B)


def test_the_series_works_where_its_terms_alone_would_overflow():
    model = above_threshold(Model(200, 0.2, 1.0), 1e-3)
    assert matrices.near_threshold(model, 3) == approx(scf.steady_state(model).f)
    with pytest.raises(ValueError, match="overflow"):
        matrices.series_terms(model, 4)


@pytest.mark.parametrize("b", [0.0, 0.5, 1.0])
def test_the_series_is_zero_up_to_the_threshold(b):
    assert matrices.near_threshold(Model(3, 0.0, b), 3) == 0


def test_the_series_is_refused_when_the_level_jumps():
    model = above_threshold(Model(6, 0.0, 1.0, rule=reference.overwhelmed), 0.01)
    with pytest.raises(ValueError, match="a₁ < 0"):
        matrices.near_threshold(model)


def test_bad_input():
    model = Model(3, 0.2, 1.0)
    for function in (matrices.W, matrices.B, matrices.T, matrices.near_threshold):
        with pytest.raises(TypeError, match="model must"):
            function(3)
    for function, name, values in [
        (matrices.M, "f", [-0.1, 1.1, np.nan]),
        (matrices.S, "f", [2]),
        (matrices.series_terms, "count", [0, 1.5]),
        (matrices.near_threshold, "order", [0, 4, 1.5]),
    ]:
        for value in values:
            with pytest.raises(ValueError, match=f"{name} must"):
                function(model, value)
