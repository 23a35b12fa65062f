"""The closed forms for households of two."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hhsis import Model, SteadyState, pairs, scf


def cared_for(n, w, gamma):
    """A lone case is nursed and recovers faster; its housemate stays in more."""
    return [0, w, 0], [0.9, 0.2, 0], [0, 3 * gamma, 2 * gamma]


def careless(n, w, gamma):
    """A case makes its household far more exposed."""
    return [0, w, 0], [0.02, 1, 0], [0, gamma, 2 * gamma]


RULES = ["pairwise", "frequency", "flat", "serial", cared_for]
rates = st.floats(-9, 8).map(lambda power: 10**power)


def precise_level(model):
    """The textbook formula for the pairwise rule, with digits to spare."""
    with mpmath.workdps(700):
        w, b, gamma = map(mpmath.mpf, (model.w, model.b, model.gamma))
        root = mpmath.sqrt((b + w) ** 2 + 4 * w * gamma)
        return max(float((b - w - 2 * gamma + root) / (2 * b)), 0.0)


@given(w=rates | st.just(0.0), b=rates, gamma=rates)
def test_level_keeps_its_digits_at_any_rates(w, b, gamma):
    model = Model(2, w, b, gamma)
    expected = pytest.approx(precise_level(model), rel=1e-13, abs=1e-16)
    assert pairs.steady_state(model).f == expected


@pytest.mark.parametrize("w", [0, 1e-300, 1e-12, 0.2, 1e8, 1e150])
@pytest.mark.parametrize("tau", [1e-14, 1e-8, 1e-3, 1e100])
def test_level_keeps_its_digits_however_near_the_threshold(w, tau):
    model = Model(2, w, 0.7**2 / (0.7 + w) * (1 + tau), gamma=0.7)
    expected = pytest.approx(precise_level(model), rel=1e-12, abs=0)
    assert pairs.steady_state(model).f == expected


@pytest.mark.parametrize("w", [0, 1e-18])
def test_housemates_who_do_not_infect_each_other_are_independent(w):
    state = pairs.steady_state(Model(2, w, b=2.0, gamma=0.5))
    assert isinstance(state, SteadyState)
    np.testing.assert_allclose(state.P, [1 / 16, 6 / 16, 9 / 16], rtol=1e-14)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("w", [0, 0.2, 7])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_nobody_is_infected_up_to_the_threshold(rule, w, share):
    model = Model(2, w, 1.0, 0.3, rule)
    state = pairs.steady_state(replace(model, b=share * pairs.threshold(model)))
    assert state.P.tolist() == [1, 0, 0]


@pytest.mark.parametrize("rule", RULES)
@given(w=rates, gamma=rates, tau=st.floats(1e-3, 1e3))
def test_every_rule_agrees_with_the_general_solver(rule, w, gamma, tau):
    model = Model(2, w, 1.0, gamma, rule)
    assert pairs.threshold(model) == pytest.approx(scf.threshold(model), 1e-12, 0)
    model = replace(model, b=(1 + tau) * pairs.threshold(model))
    np.testing.assert_allclose(
        pairs.steady_state(model).P, scf.steady_state(model).P, rtol=1e-9
    )


@pytest.mark.parametrize("rule", [*RULES, careless])
def test_the_master_equation_stands_still(rule):
    model = Model(2, w=0.4, b=60.0, gamma=1.3, rule=rule)
    within, exposed, recovery = model.rates
    P = pairs.steady_state(model).P
    up = within + model.b * (P[1] + 2 * P[2]) * exposed
    assert P[0] < 0.9
    np.testing.assert_allclose(up[:2] * P[:2], recovery[1:] * P[1:], rtol=1e-13)


def test_the_serial_rule_has_its_own_answer():
    # P is proportional to (1, 2bf, 2bfw), so f = (1 + 2w − 1/b) / (2 + 2w).
    model = Model(2, w=0.5, b=1.0, rule="serial")
    assert pairs.threshold(model) == 0.5
    assert pairs.steady_state(model).f == pytest.approx(1 / 3, rel=1e-14)


def test_endemic_states_below_the_threshold_are_not_returned():
    model = Model(2, w=0.0, b=40.0, rule=careless)
    assert model.b < pairs.threshold(model)
    assert scf.response(model, 0.5) > 0.5
    assert pairs.steady_state(model).f == 0


def test_a_sealed_household_has_no_threshold():
    model = Model(2, 1.0, 5.0, rule=lambda *_: ([0, 1, 0], [0, 0, 0], [0, 1, 2]))
    assert pairs.threshold(model) == math.inf
    assert pairs.steady_state(model).f == 0


@pytest.mark.parametrize("call", [pairs.threshold, pairs.steady_state])
def test_other_sizes_and_types_are_refused(call):
    with pytest.raises(ValueError, match=r"model\.n must be 2 .* not 3"):
        call(Model(3, 0.2, 0.0))
    with pytest.raises(TypeError, match="model must be a Model"):
        call(0.2)
