"""Carriage of ESBL E. coli in Malawi (data published with Rimella et al.)."""

import numpy as np
import pytest
from scipy import stats

from hhsis import inference


def test_the_packaged_counts():
    counts = inference.malawi_counts()
    assert counts == {
        1: [42, 33],
        2: [69, 48, 29],
        3: [44, 32, 22, 18],
        4: [22, 17, 10, 14, 8],
        5: [6, 11, 4, 4, 1, 1],
        6: [0, 2, 0, 0, 4, 3, 2],
        9: [0, 1, 1, 0, 0, 1, 0, 1, 0, 0],
    }
    assert sum(map(sum, counts.values())) == 450
    assert sum(n * sum(row) for n, row in counts.items()) == 1236
    assert sum(np.arange(n + 1) @ row for n, row in counts.items()) == 480


@pytest.mark.parametrize(
    ("rule", "w", "b", "log_likelihood"),
    [
        ("flat", 0.6223, 0.8406, -577.566),
        ("pairwise", 0.3392, 0.9195, -569.807),
        ("frequency", 1.1989, 0.7616, -562.755),
    ],
)
def test_the_fits(rule, w, b, log_likelihood):
    best = inference.fit(inference.malawi_counts(), rule=rule)
    assert (best.w, best.b) == pytest.approx((w, b), abs=5e-5)
    assert best.log_likelihood == pytest.approx(log_likelihood, abs=5e-4)
    assert best.f == pytest.approx(480 / 1236, abs=1e-6)


def test_independent_people():
    counts = inference.malawi_counts()
    binomial = sum(
        row @ stats.binom.logpmf(range(n + 1), n, 480 / 1236)
        for n, row in counts.items()
    )
    profile = inference.fit(counts).profile("w", 0)
    assert profile == pytest.approx(binomial, abs=1e-8)
    assert profile == pytest.approx(-600.439, abs=5e-4)


def test_people_tested_alone_are_positive_twice_as_often_as_fitted():
    expected = inference.fit(inference.malawi_counts(), rule="frequency").expected()
    force = 0.7616 * 480 / 1236
    assert expected[1][1] == pytest.approx(75 * force / (1 + force), abs=0.01)
    assert 33 / expected[1][1] == pytest.approx(2, abs=0.1)
