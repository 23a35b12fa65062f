from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from hhsis import Model, dynamics, matrices, scf, stability
from tests import household_reference as reference

every_rule = pytest.mark.parametrize("rule", reference.RULES)


def healthy(model):
    return np.eye(1, model.n + 1)[0]


def leading(J):
    return float(max(map(mp.re, mp.eig(J, right=False))))


@given(reference.models)
def test_the_jacobian_at_any_distribution(model):
    P = np.random.default_rng(1).dirichlet(np.ones(model.n + 1))
    expected = reference.floats(reference.jacobian(model, P))
    assert stability.jacobian(model, P) == approx(expected)


@given(reference.models)
def test_the_growth_rate_is_the_leading_eigenvalue(model):
    first = stability.eigenvalues(model, healthy(model))[0]
    assert stability.growth_rate(model) == approx(first, abs=1e-9)


@given(reference.models)
def test_the_steady_state_attracts_at_the_rate_of_its_slowest_mode(model):
    values = stability.eigenvalues(model, scf.steady_state(model).P)
    assert (np.diff(values.real) <= 0).all()
    assert -1 / stability.relaxation_time(model) == approx(values[0], abs=1e-9)


@every_rule
@pytest.mark.parametrize(("n", "w"), [(1, 0.0), (3, 0.2), (40, 0.5), (2000, 4e-4)])
def test_growth_begins_at_the_threshold(rule, n, w):
    model = Model(n, w, 1.0, gamma=0.7, rule=rule)
    for tau in (-1e-8, 1e-8):
        near = replace(model, b=scf.threshold(model) * (1 + tau))
        assert np.sign(stability.growth_rate(near)) == np.sign(tau)


@pytest.mark.parametrize("R", [0.0, 0.5, 2.0])
def test_rates_far_below_the_rounding_of_the_matrix(R):
    model = Model(10, 100.0, R * scf.threshold(Model(10, 100.0, 1.0)))
    with mp.workdps(50):
        growth = leading(reference.jacobian(model, healthy(model)))
        f = reference.level(model) if R > 1 else 0
        P = reference.distribution(model, f * model.b * model.n)
        slowest = leading(reference.jacobian(model, P))
    assert abs(growth) < 1e-20
    assert stability.growth_rate(model) == approx(growth, rel=1e-10, abs=0)
    assert stability.relaxation_time(model) == approx(-1 / slowest, rel=1e-10)


@pytest.mark.parametrize("n", [1, 4, 2000])
@pytest.mark.parametrize("b", [0.0, 1e-9, 0.2, 0.9, 1e8])
def test_without_infection_at_home_the_rate_is_b_minus_gamma(n, b):
    model = Model(n, 0.0, b, gamma=0.5)
    assert stability.growth_rate(model) == approx(b - 0.5, rel=1e-11)
    assert stability.relaxation_time(model) == approx(1 / abs(b - 0.5), rel=1e-9)


def test_a_large_household_under_the_frequency_rule_is_one_population():
    model = Model(2000, 0.7, 0.8, rule="frequency")
    assert stability.growth_rate(model) == approx(0.7 + 0.8 - 1, abs=2e-3)


def test_nothing_relaxes_exponentially_at_the_threshold():
    assert stability.growth_rate(Model(1, 0.0, 1.0)) == approx(0, abs=1e-15)
    assert stability.relaxation_time(Model(1, 0.0, 1.0)) > 1e15


def test_contacts_that_cannot_get_in_change_nothing():
    closed = Model(3, 0.5, 9.0, rule=reference.sealed)
    assert stability.growth_rate(closed) == stability.growth_rate(Model(3, 0.5, 0.0))


@every_rule
def test_a_trajectory_grows_and_settles_at_the_predicted_rates(rule):
    model = Model(3, 0.3, 1.0, rule=rule)
    model = replace(model, b=1.3 * scf.threshold(model))
    early = dynamics.trajectory(model, [1, 1e-20, 0, 0], [0, 30, 31]).f
    assert np.log(early[2] / early[1]) == approx(stability.growth_rate(model))
    wait = stability.relaxation_time(model)
    late = dynamics.trajectory(model, [0, 0, 0, 1], wait * np.array([0, 9, 10])).f
    gap = late - scf.steady_state(model).f
    assert gap[1] / gap[2] == approx(np.e, rel=1e-3)


@every_rule
def test_the_determinant_holds_the_slope_of_the_response(rule):
    model = Model(4, 0.3, 2.0, rule=rule)
    state = scf.steady_state(model)
    ahead, behind = (scf.response(model, state.f + step) for step in (1e-6, -1e-6))
    J, S = stability.jacobian(model, state.P), matrices.S(model, state.f)
    assert np.linalg.det(J) / np.linalg.det(S) == approx(1 - (ahead - behind) / 2e-6)


@every_rule
def test_the_two_states_have_opposite_eigenvalues_near_the_threshold(rule):
    model = Model(4, 0.3, 1.0, rule=rule)
    model = replace(model, b=(1 + 1e-6) * scf.threshold(model))
    product = stability.growth_rate(model) * stability.relaxation_time(model)
    assert product == approx(1, abs=1e-5)


def test_bad_input():
    for function in (stability.growth_rate, stability.relaxation_time):
        with pytest.raises(TypeError, match="model must"):
            function(None)
    for function in (stability.jacobian, stability.eigenvalues):
        for P in ([1, 0], [0.5, 0.2, 0.2], [1.5, -0.5, 0], [np.nan, 0, 1]):
            with pytest.raises(ValueError, match="P must"):
                function(Model(2, 0.2, 1.0), P)
