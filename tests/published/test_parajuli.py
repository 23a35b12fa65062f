"""Parajuli's slides (2024). Their α is our b, and their β is our w."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.optimize import brentq

from hhsis import Model, dynamics, matrices, scf, stability

START = [0.98, 0.02, 0.0]

# (α, β, γ): P₀, P₁, P₂ as integrated, I_Total, R_Total
TABLES = {
    (0.4, 0.2, 0.2): (0.151, 0.394, 0.453, 1.290, 0.258),
    (0.5, 0.2, 0.2): (0.106, 0.375, 0.518, 1.402, 0.280),
    (0.6, 0.2, 0.2): (0.078, 0.351, 0.569, 1.482, 0.296),
    (0.7, 0.2, 0.2): (0.060, 0.328, 0.610, 1.543, 0.308),
    (0.8, 0.2, 0.2): (0.048, 0.307, 0.644, 1.592, 0.318),
    (0.4, 0.3, 0.2): (0.128, 0.356, 0.514, 1.375, 0.275),
    (0.4, 0.4, 0.2): (0.112, 0.325, 0.561, 1.441, 0.288),
    (0.4, 0.5, 0.2): (0.100, 0.299, 0.599, 1.493, 0.298),
    (0.4, 0.2, 0.3): (0.327, 0.408, 0.264, 0.922, 0.276),
    (0.4, 0.2, 0.4): (0.561, 0.315, 0.123, 0.545, 0.218),
    (0.4, 0.2, 0.5): (0.849, 0.121, 0.028, 0.161, 0.080),
}
every_column = pytest.mark.parametrize("rates", TABLES)


def pair(alpha=0.4, beta=0.2, gamma=0.2):
    return Model(n=2, w=beta, b=alpha, gamma=gamma, rule="flat")


@every_column
def test_the_tables_of_probabilities(rates):
    model, printed = pair(*rates), TABLES[rates][:3]
    assert approx(printed, abs=0.002) == scf.steady_state(model).P
    end = dynamics.trajectory(model, START, [0, 500]).P[-1]
    assert end == approx(printed, abs=0.002)


@every_column
def test_the_closed_forms(rates):
    a, b, g = rates
    P0 = g / (2 * a * b) * (-(a + b) + np.sqrt((a + b) ** 2 + 4 * b * g))
    P1 = 2 * a * P0 * (1 - P0) / (g + a * P0)
    assert approx([P0, P1, 1 - P0 - P1]) == scf.steady_state(pair(*rates)).P


@every_column
def test_the_totals_are_a_little_below_the_mean_number_infected(rates):
    *_, infected, recovered = TABLES[rates]
    assert 0 < scf.steady_state(pair(*rates)).moment(1) - infected < 0.02
    assert recovered == approx(rates[2] * infected, abs=0.001)


def test_the_total_is_not_the_integral():
    path = dynamics.trajectory(pair(), START, np.linspace(0, 50, 501))
    assert simpson(2 * path.f, x=path.t) == approx(48.97, abs=0.005)
    assert scf.steady_state(pair()).moment(1) == approx(1.3028, abs=5e-5)


def test_unit_steps_to_settle():
    steps = []
    for alpha in (0.4, 0.5, 0.6, 0.7, 0.8):
        infected = 2 * dynamics.trajectory(pair(alpha), START, range(51)).f
        steps.append(1 + np.argmax(abs(np.diff(infected)) < 1e-3))
    assert steps == [31, 25, 21, 18, 16]


@every_column
def test_the_disease_free_state_is_a_saddle(rates):
    a, b, g = rates
    T = matrices.T(pair(*rates))
    assert approx(np.array([[a - b - g, 2 * a + 2 * g], [b, -2 * g]])) == T
    trace, det = a - b - 3 * g, 2 * (g**2 - a * (b + g))
    roots = (trace + np.array([1, -1]) * np.sqrt(trace**2 - 4 * det)) / 2
    assert stability.eigenvalues(pair(*rates), [1, 0, 0]) == approx(roots)
    assert roots[0] > 0 > roots[1]


@every_column
def test_the_endemic_jacobian_with_its_middle_entry_corrected(rates):
    a, b, g = rates
    P0, P1, _ = P = scf.steady_state(pair(*rates)).P
    outflow = a * (2 - 2 * P0 - P1)
    full = np.array(
        [
            [-outflow, g - a * P0, -2 * a * P0],
            [outflow, a * (2 * P0 - 1) - b - g, 2 * a * P0 - a * P1 + 2 * g],
            [0, a * (1 - P0) + b, a * P1 - 2 * g],
        ]
    )
    assert stability.jacobian(pair(*rates), P) == approx(full[1:, 1:] - full[1:, :1])
    assert (stability.eigenvalues(pair(*rates), P).real < 0).all()
    assert full.sum(axis=0) == approx(0)
    full[1, 1] = P0 * (1 + a) - 1 - b - g  # as printed, it would lose households
    assert full[:, 1].sum() < -0.01


def test_where_the_endemic_state_is_lost():
    critical = brentq(lambda g: stability.growth_rate(pair(gamma=g)), 0.5, 0.6)
    assert critical == approx(0.54641, abs=5e-6)
    assert scf.steady_state(pair(gamma=0.55)).f == 0
    assert dynamics.trajectory(pair(gamma=0.6), START, [0, 200]).P[-1, 0] > 0.9999


@pytest.mark.parametrize("n", [2, 3, 6])
def test_the_general_master_equation_is_the_flat_rule(n):
    a, b, g = 0.4, 0.3, 0.2
    k, P = np.arange(n + 1), np.random.default_rng(1).dirichlet(np.ones(n + 1))
    rising = (a / n * (k @ P) + b * (k >= 1)) * (n - k) * P
    falling = g * k * P
    expected = np.roll(rising, 1) + np.roll(falling, -1) - rising - falling
    assert dynamics.velocity(Model(n, b, a, g, "flat"), P) == approx(expected)
    assert np.allclose(dynamics.velocity(Model(n, b, a, g), P), expected) == (n == 2)
