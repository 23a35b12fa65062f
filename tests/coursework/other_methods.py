"""Right answers reached by other routes than the sources' own solutions.

They vouch for the numbers in the checks, and show that no check insists on a method.
"""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
from scipy import integrate, linalg, optimize, stats

from hhsis import Model, household


def slope(function, x, h=1e-6):
    return (function(x + h) - function(x - h)) / (2 * h)


def null_vector(matrix):
    vector = linalg.null_space(matrix)[:, 0]
    return vector / vector.sum()


def closed_household_times(n, w, gamma):
    return -np.linalg.inv(household.generator(Model(n, w, 0, gamma), 0)[1:, 1:])[:, 0]


def person_time(n, w, gamma):
    return np.arange(1, n + 1) @ closed_household_times(n, w, gamma)


def fit_map(series):
    i = series[:2]
    return np.linalg.solve(np.column_stack([i * (1 - i), -i]), np.diff(series[:3]))


def rates(cleared, days, level):
    gamma = stats.expon.ppf(cleared) / days
    return optimize.brentq(lambda b: b * (1 - level) - gamma, 0, 99), gamma


def rota_growth(betas, kappa):
    i = start = 1e-12
    for beta in betas:
        i += beta * (1 - i) * i - kappa * i
    return (i / start) ** (1 / len(betas))


def clinic_states(beta, kappa, a, c):
    def change(i):
        return beta * (1 - i) * i - kappa * i - a * min(i, c)

    brackets = itertools.pairwise(np.linspace(1e-6, 1, 500))
    roots = [
        optimize.brentq(change, *x) for x in brackets if change(x[0]) * change(x[1]) < 0
    ]
    return [[i, 1 + slope(change, i)] for i in roots]


def steadying_range(beta, kappa):
    level = 1 - kappa / beta

    def excess(u, limit):
        def g(i):
            return i + (beta + u * (i - level)) * (1 - i) * i - kappa * i

        return slope(g, level) - limit

    return [optimize.brentq(excess, -99, 99, args=(limit,)) for limit in (-1, 1)]


def before_round(b, gamma, p, T):
    f = 0.9
    for _ in range(100):
        path = integrate.odeint(
            lambda f, t: (b * (1 - f) - gamma) * f, (1 - p) * f, [0, T]
        )
        f = path[-1, 0]
    return f


def home_rate(p, n, gamma):
    def excess(w):
        escape = integrate.quad(
            lambda t: gamma * np.exp(-(gamma + (n - 1) * w) * t), 0, np.inf
        )
        return 1 - escape[0] - p

    return optimize.brentq(excess, 0, 20)


def outbreak_length(n, w, gamma):
    return closed_household_times(n, w, gamma).sum()


def well_level(n, w, b, gamma, epsilon):
    f = 0.5
    for _ in range(300):
        matrix = household.generator(Model(n, w, b, gamma), n * (b * f + epsilon))
        f = np.arange(n + 1) @ null_vector(matrix) / n
    return f


def hostel_flow(P, w, b, gamma, rho):
    f = P[1] / 2 + P[2]
    moves = np.outer(stats.binom.pmf([0, 1, 2], 2, f), np.ones(3)) - np.eye(3)
    return (household.generator(Model(2, w, b, gamma), 2 * b * f) + rho * moves) @ P


def hostel_growth(w, b, gamma, rho):
    seeds = np.array([[1, 0, 0]]) + 1e-7 * np.array([[-1, 1, 0], [-1, 0, 1]])
    columns = [hostel_flow(P, w, b, gamma, rho)[1:] / 1e-7 for P in seeds]
    return max(np.linalg.eigvals(columns).real)


def ward_run(N, b, gamma, mu, q, start, t_max, rng):
    """Thinning, bed by bed, as the task's words describe it."""
    beds = [True] * start + [False] * (N - start)
    total = b + gamma + mu
    for x, y, z in rng.random((rng.poisson(N * total * t_max), 3)).tolist():
        bed = int(x * N)
        if y * total < mu:
            beds[bed] = z < q
        elif y * total < mu + gamma:
            beds[bed] = False
        elif beds[bed]:
            beds[(bed + 1 + int(z * (N - 1))) % N] = True
    return sum(beds)


def ward_shares(N, b, gamma, mu, q):
    cases = np.arange(N + 1)
    up = b * cases * (N - cases) / (N - 1) + mu * (N - cases) * q
    down = gamma * cases + mu * cases * (1 - q)
    return null_vector(np.diag(up[:-1], -1) + np.diag(down[1:], 1) - np.diag(up + down))


def ward_noise(N, b, gamma, mu, q):
    """The exact moments of a vast ward, scaled down."""
    vast = 200_000
    cases = np.arange(vast + 1)
    up = (vast - cases) * (b * cases / (vast - 1) + mu * q)
    logs = np.append(0, np.log(up[:-1] / (cases[1:] * (gamma + mu - mu * q))).cumsum())
    weights = np.exp(logs - logs.max())
    mean = np.average(cases, weights=weights)
    variance = np.average((cases - mean) ** 2, weights=weights)
    return mean * N / vast, np.sqrt(variance * N / vast)


def epidemic_chance(b, gamma, p, imported):
    ends = 0.0  # iterate the generating function of the number of offspring
    for _ in range(2000):
        ends = 1 - p + p / (1 + b / (p * gamma) * (1 - ends))
    return 1 - ends**imported


def group_sizes(vaccinated, L):
    ring = nx.circulant_graph(len(vaccinated), range(1, L + 1))
    ring.remove_nodes_from(np.flatnonzero(vaccinated))
    return [len(group) for group in nx.connected_components(ring)]


def linked_threshold(kinds, w, gamma):
    _, d, homes = np.transpose(kinds)
    mean = d @ homes / homes.sum()
    sent = [person_time(n, w, gamma) * links / mean for n, links, _ in kinds]
    return 1 / max(np.linalg.eigvals(np.outer(d * homes / (d @ homes), sent)).real)


def district_spread(models, travel):
    sent = np.array([m.b * person_time(m.n, m.w, m.gamma) for m in models])
    shares = np.ones(len(models))
    for _ in range(500):
        growth = sent @ shares
        shares = travel @ (sent * shares) / growth
    return growth, shares


def rehouse(sizes, cap, w, rule):
    after = Counter()
    for n, homes in sizes.items():
        parts = next(j for j in itertools.count(1) if j * cap >= n)
        for home in np.array_split(range(n), parts):
            after[len(home)] += homes

    def amplification(table):
        return sum(
            n
            * homes
            * person_time(n, w if rule == "pairwise" else w / max(n - 1, 1), 1)
            for n, homes in table.items()
        )

    return after, amplification(after) / amplification(sizes)


def clinic_shares(n, w, force):
    k = np.arange(1, n)
    weights = np.append([0, 1], np.cumprod((n - k) * (force + k * w) / k))
    return weights / weights.sum()


def clinic_fit(counts):
    def misfit(x):
        shares = clinic_shares(len(counts) - 1, *x)
        return -stats.multinomial.logpmf(counts, counts.sum(), shares)

    return optimize.minimize(misfit, [1, 1], bounds=[(0.01, 10)] * 2).x
