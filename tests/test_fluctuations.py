import math
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats
from scipy.integrate import quad

from hhsis import Model, RandomMixing, finite, fluctuations, scf, simulate, timeseries
from tests import household_reference as reference

EXAMPLE = Model(n=3, w=0.2, b=1.0)
rules = pytest.mark.parametrize("rule", reference.RULES)


def covariance(model):
    """J C + C Jᵀ + K = 0 as n² linear equations in mpmath, with K event by event."""
    n = model.n
    pressure = reference.level(model) * model.b * n
    P = reference.distribution(model, pressure)
    J, K = reference.jacobian(model, P), mp.zeros(n + 1)
    for k in range(n + 1):
        within, exposed, recovery = reference.rates(model, k)
        for to, rate in (k + 1, within + pressure * exposed), (k - 1, recovery):
            if 0 <= to <= n:
                kick = mp.eye(n + 1)[:, to] - mp.eye(n + 1)[:, k]
                K += rate * P[k] * kick * kick.T
    J, one = np.array(J.tolist()), np.eye(n, dtype=int)
    operator = mp.matrix((np.kron(J, one) + np.kron(one, J)).tolist())
    C = mp.lu_solve(operator, [-x for row in K[1:, 1:].tolist() for x in row])
    return reference.floats(C).reshape(n, n)


@rules
@pytest.mark.parametrize("tau", [1e-7, 0.5, 100])
def test_the_lyapunov_equation_in_mpmath(rule, tau):
    model = Model(4, 0.7, 1.0, gamma=0.6, rule=rule)
    model = replace(model, b=(1 + tau) * scf.threshold(model))
    with mp.workdps(30):
        C = covariance(model)
    assert fluctuations.covariance(model) == approx(C, rel=1e-6)
    k = np.arange(1, 5)
    assert fluctuations.total_sd(model, 50) ** 2 == approx(50 * k @ C @ k, rel=1e-6)


@pytest.mark.parametrize("n", [1, 3, 200])
@pytest.mark.parametrize(("b", "gamma"), [(2.0, 1.0), (0.5001, 0.5), (300.0, 3.0)])
def test_without_infection_at_home_size_does_not_matter(n, b, gamma):
    model, rate = Model(n, 0.0, b, gamma), b - gamma
    assert fluctuations.total_sd(model, 70) == approx(math.sqrt(70 * n * gamma / b))
    assert fluctuations.autocorrelation_time(model) == approx(1 / rate)
    assert fluctuations.autocorrelation(model, 2 / rate) == approx(math.exp(-2))


def test_the_shift_for_people_living_alone():
    assert fluctuations.level_shift(Model(1, 0.0, 1.5, 0.5), 80) == approx(-1 / 480)


def test_large_households_that_sustain_themselves_are_independent():
    model = Model(200, 1.0, 1e-5)
    sigma = scf.steady_state(model).sigma
    assert fluctuations.total_sd(model, 100) == approx(10 * sigma)
    assert fluctuations.autocorrelation_time(model) == approx(1 / 200, rel=0.02)


@pytest.mark.parametrize(
    ("model", "m"),
    [
        (Model(2, 1.0, 3.0), 40),
        (Model(2, 0.5, 2.0, gamma=0.5, rule="serial"), 40),
        (Model(2, 2.0, 9.0, rule=reference.guarded), 40),
        (Model(3, 0.5, 4.0, rule="flat"), 16),
    ],
)
def test_the_exact_state_tends_to_the_approximation(model, m):
    """Extrapolating from m and 2m removes the next order in 1 / m."""
    f = scf.steady_state(model).f

    def ratios(m):
        state = finite.quasi_stationary(model, m)
        return np.array(
            [
                state.total_sd / fluctuations.total_sd(model, m),
                (state.f - f) / fluctuations.level_shift(model, m),
            ]
        )

    sd, shift = 2 * ratios(2 * m) - ratios(m)
    assert sd == approx(1, abs=0.002)
    assert shift == approx(1, abs=0.02)


@given(reference.models.filter(lambda model: model.w < 1 and model.n < 7))
def test_feedback_only_adds_variance(model):
    state, C = scf.steady_state(model), fluctuations.covariance(model)
    assert np.array_equal(C, C.T)
    assert np.linalg.eigvalsh(C).min() >= -1e-12
    assert fluctuations.total_sd(model, 100) >= 10 * state.sigma * (1 - 1e-9)


@rules
def test_the_autocorrelation_time_is_the_area_under_the_autocorrelation(rule):
    model = Model(4, 1.0, 2.0, rule=rule)
    area, _ = quad(lambda t: fluctuations.autocorrelation(model, t), 0, np.inf)
    assert fluctuations.autocorrelation_time(model) == approx(area)


def test_the_autocorrelation_keeps_the_shape_of_t():
    rho = fluctuations.autocorrelation(EXAMPLE, [[0, 1e300]])
    assert rho == approx(np.array([[1, 0]]))
    assert fluctuations.autocorrelation(EXAMPLE, []).shape == (0,)


@pytest.mark.parametrize(
    "model",
    [
        EXAMPLE,
        Model(5, 0.8, 0.5, rule="serial"),
        Model(3, 1, 3, 1.2, reference.guarded),
    ],
)
def test_simulated_covariances_in_time(model):
    """Each lag is a t test on 20 batch means, at the level 0.001."""
    cases = simulate(model, RandomMixing(1000), 15_000, rng=7).infected[100:]
    x = (cases - cases.mean()) / fluctuations.total_sd(model, 1000)
    for lag in [0, 1, 4]:
        mean, error = timeseries.time_average(x[lag:] * x[: len(x) - lag])
        expected = fluctuations.autocorrelation(model, lag)
        assert abs(mean - expected) < stats.t.isf(0.0005, 19) * error < 0.15


@pytest.mark.parametrize("b", [0.0, 0.5, scf.threshold(EXAMPLE)])
def test_nothing_fluctuates_without_cases(b):
    model = replace(EXAMPLE, b=b)
    assert fluctuations.total_sd(model, 100) == 0
    assert fluctuations.level_shift(model, 100) == 0
    assert np.array_equal(fluctuations.covariance(model), np.zeros((3, 3)))
    with pytest.raises(ValueError, match=r"b must be above the threshold 0\.675676"):
        fluctuations.autocorrelation_time(model)


@pytest.mark.parametrize("model", [Model(2, 0.0, 1 + 1e-13), Model(30, 1.0, 1e-20)])
def test_a_state_that_relaxes_too_slowly_is_refused(model):
    with pytest.raises(ValueError, match="too nearly so"):
        fluctuations.total_sd(model, 100)


def test_bad_input():
    for function in fluctuations.total_sd, fluctuations.level_shift:
        with pytest.raises(ValueError, match="m must be a whole number of at least 2"):
            function(EXAMPLE, 1)
        with pytest.raises(TypeError, match="model must be a Model"):
            function("model", 10)
    with pytest.raises(ValueError, match="t must hold finite numbers"):
        fluctuations.autocorrelation(EXAMPLE, [-1])
    with pytest.raises(ValueError, match="from 1 to 1,000, not 5000"):
        fluctuations.covariance(Model(5000, 0.1, 1.0))
