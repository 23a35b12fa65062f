import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from hhsis import Model, rules
from tests import household_reference as reference


@given(reference.models)
def test_the_arrays_follow_their_definitions(model):
    expected = [reference.rates(model, k) for k in range(model.n + 1)]
    assert np.transpose(model.rates) == approx(reference.floats(expected))


def test_three_rules_coincide_for_pairs():
    for rule in (rules.frequency, rules.flat):
        assert np.array_equal(rule(2, 0.3, 0.7), rules.pairwise(2, 0.3, 0.7))


@pytest.mark.parametrize("rule", reference.RULES[:4])
def test_all_rules_coincide_for_people_who_live_alone(rule):
    assert np.array_equal(
        Model(1, 5.0, 1.0, 0.7, rule).rates, [[0, 0], [1, 0], [0, 0.7]]
    )


def test_a_rule_may_return_lists_and_keeps_its_own_arrays():
    within = np.array([0.0, 1.0, 0.0])
    model = Model(2, 0.2, 1.0, rule=lambda *_: [within, [1, 0.5, 0], [0, 1, 2]])
    within[1] = 9.0
    assert model.rates.within[1] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"within": [0, 1]}, "within must hold n \\+ 1 = 3"),
        ({"within": [0, -1, 0]}, "within must hold finite"),
        ({"within": [0, np.nan, 0]}, "within must hold finite"),
        ({"within": [1, 1, 0]}, r"within\[0\] must be 0"),
        ({"within": [0, 1, 1]}, r"within\[2\] must be 0"),
        ({"exposed": [2, 1, 0]}, "exposed must hold finite numbers from 0 to 1"),
        ({"exposed": [1, 1, 1]}, r"exposed\[2\] must be 0"),
        ({"recovery": [1, 1, 2]}, r"recovery\[0\] must be 0"),
        ({"recovery": [0, 1, 0]}, "recovery must be positive"),
    ],
)
def test_a_rule_that_is_not_a_household_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        Model(2, 0.2, 1.0, rule=lambda *args: rules.pairwise(*args)._replace(**change))


@pytest.mark.parametrize("result", [None, 1.0, ([0, 1, 0], [1, 1, 0])])
def test_a_rule_must_return_three_arrays(result):
    with pytest.raises(ValueError, match="three arrays"):
        Model(2, 0.2, 1.0, rule=lambda *_: result)
