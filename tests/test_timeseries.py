import numpy as np
import pytest
from scipy import signal, stats

from hhsis.timeseries import autocorrelation, time_average


def remembering(shape, seed):
    """x[t] = 0.8 x[t − 1] + noise: mean 0, and correlation 0.8 to the power of lag."""
    noise = np.random.default_rng(seed).normal(size=shape)
    return signal.lfilter([1], [1, -0.8], noise)


def test_intervals_cover_as_often_as_claimed():
    """At level 0.001."""
    mean, error = np.array([time_average(x) for x in remembering((600, 4003), 1)]).T
    covered = int((abs(mean) < stats.t.ppf(0.975, 19) * error).sum())
    assert stats.binomtest(covered, 600, 0.95).pvalue > 0.001


def test_autocorrelation_decays_geometrically():
    """The tolerance is five standard errors."""
    found = autocorrelation(remembering(200_000, 2), 10)
    assert found == pytest.approx(0.8 ** np.arange(11), abs=0.025)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_autocorrelation_does_not_depend_on_the_unit(unit):
    x = remembering(64, 3)
    assert autocorrelation(unit * x, 5) == pytest.approx(autocorrelation(x, 5))


def test_autocorrelation_equals_the_direct_sum():
    x = remembering(64, 3)
    x -= x.mean()
    assert autocorrelation(x, 63) == pytest.approx(
        np.correlate(x, x, "full")[63:] / (x @ x)
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: time_average([1, 2, 3]), "batches"),
        (lambda: time_average([[1, 2]]), "shape"),
        (lambda: time_average([1, np.nan], 2), "nan"),
        (lambda: autocorrelation([2, 2, 2], 1), "vary"),
        (lambda: autocorrelation([1, 2], 2), "lags"),
    ],
)
def test_bad_series(call, message):
    with pytest.raises(ValueError, match=message):
        call()
