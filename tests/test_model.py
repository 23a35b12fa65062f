import dataclasses
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from hhsis import Model, SteadyState

GOOD = {"n": 3, "w": 0.2, "b": 1.0}


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", x) for x in (0, -1, 2.5, np.nan, np.inf, 10**7)]
    + [(name, x) for name in ("w", "b", "gamma") for x in (-0.1, np.nan, np.inf)]
    + [("gamma", 0), ("rule", "pairwse")],
)
def test_a_bad_value_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must .*{value}"):
        Model(**GOOD | {name: value})


@pytest.mark.parametrize("name", ["n", "w", "b", "gamma", "rule"])
@pytest.mark.parametrize("value", [None, True, [1, 2], 1j])
def test_a_bad_type_is_named(name, value):
    with pytest.raises(TypeError, match=f"^{name} must"):
        Model(**GOOD | {name: value})


def test_numpy_numbers_become_plain_ones():
    model = Model(np.int64(3), np.float32(0.5), np.array(1))
    assert repr(model) == "Model(n=3, w=0.5, b=1.0, gamma=1.0, rule='pairwise')"


def test_a_model_cannot_be_changed():
    model = Model(**GOOD)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.b = 2.0
    with pytest.raises(ValueError, match="read-only"):
        model.rates.within[1] = 5.0


def test_a_variant_has_its_own_rates():
    variant = dataclasses.replace(Model(**GOOD), n=2, w=0.5)
    assert variant.rates.within.tolist() == [0, 0.5, 0]


def test_a_model_can_be_a_key_and_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(Model(**GOOD)))
    assert {Model(**GOOD): "found"}[copy] == "found"
    assert copy.rates.within == approx([0, 0.4, 0.4, 0])


def test_moments_of_a_binomial():
    law = binom(7, 0.3)
    state = SteadyState(law.pmf(range(8)))
    assert (state.f, state.sigma) == approx((0.3, law.std()))
    assert [state.moment(q) for q in range(5)] == approx(
        [law.moment(q) for q in range(5)]
    )
    with pytest.raises(ValueError, match="q must"):
        state.moment(-1)


def test_sigma_keeps_its_digits_when_nearly_everybody_is_infected():
    P = np.zeros(2001)
    P[-2:] = 1e-14, 1 - 1e-14
    assert SteadyState(P).sigma == approx(1e-7, rel=1e-6)
