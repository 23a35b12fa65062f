"""What one run promises, besides its law."""

import tracemalloc
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hhsis import Model, Network, RandomMixing, Ring, scf, simulate
from hhsis.simulation import simulate_stepwise, simulate_surviving
from hhsis.simulation._kernels import random

MODEL = Model(3, 0.2, 1.0)
CIRCLE = Network([(j, (j + d) % 60) for j in range(60) for d in (1, 7)])
ALL = [RandomMixing(60), Ring(60, 4), CIRCLE, RandomMixing(10**7)]


def test_xoshiro_matches_the_reference_outputs():
    """From the state (1, 2, 3, 4), as published in the rand_xoshiro crate's tests."""

    @numba.njit
    def draw(seed):
        x, words = random.bits(random.load(seed))
        random.store(seed, words)
        return x

    seed = np.array([1, 2, 3, 4], np.uint64)
    assert [draw(seed) for _ in range(10)] == [
        41943041,
        58720359,
        3588806011781223,
        3591011842654386,
        9228616714210784205,
        9973669472204895162,
        14011001112246962877,
        12406186145184390807,
        15849039046786891736,
        10450023813501588000,
    ]


def test_the_largest_draw_stays_in_range():
    @numba.njit
    def draws(seed, count):
        words = random.load(seed)
        return (
            random.bits(words)[0],
            random.uniform(words)[0],
            random.below(words, count)[0],
        )

    seed = np.array([0, 0, 0, 2**64 - 1], np.uint64)
    assert draws(seed, 10**12) == (2**64 - 1, 1 - 2.0**-53, 10**12 - 1)


@given(
    n=st.integers(1, 6),
    w=st.floats(0, 5),
    b=st.floats(0, 5),
    rule=st.sampled_from(["pairwise", "frequency", "flat", "serial"]),
    contacts=st.sampled_from(ALL[:3]),
    initial=st.floats(0, 1),
    seed=st.integers(0, 2**70),
)
def test_a_run_agrees_with_itself(n, w, b, rule, contacts, initial, seed):
    model = Model(n, w, b, rule=rule)
    run = simulate(
        model, contacts, 7, initial, 0.5, seed, record=range(60), final_state=True
    )
    assert abs(run.infected[0] - initial * 60 * n) <= 1
    assert (run.households.sum(axis=1) == run.infected).all()
    assert (run.households[-1] == run.final).all()
    assert 0 <= run.households.min() <= run.households.max() <= n
    assert run.events >= np.abs(np.diff(run.households, axis=0)).sum()
    assert (run.events - run.infected[-1] + run.infected[0]) % 2 == 0
    end = np.inf if run.extinction_time is None else run.extinction_time
    assert ((run.infected == 0) == (run.t >= end)).all()


@pytest.mark.parametrize("contacts", ALL)
def test_one_seed_gives_one_run_and_every_argument_matters(contacts):
    span = 600 / contacts.m

    def outcome(model=MODEL, **changes):
        options = {"t_max": span, "initial": 0.3, "dt": span / 10, "rng": 5} | changes
        return simulate(model, contacts, **options).infected.tolist()

    first = outcome()
    assert outcome() == first
    for change in {"n": 4}, {"w": 1}, {"b": 2}, {"gamma": 2}, {"rule": "serial"}:
        assert outcome(replace(MODEL, **change)) != first
    for change in {"rng": 6}, {"initial": 0.5}, {"dt": span / 5}, {"t_max": span / 2}:
        assert outcome(**change) != first


def test_a_generator_moves_on_and_a_copy_of_it_repeats():
    def two_runs():
        rng = np.random.default_rng(1)
        return [simulate(MODEL, Ring(60, 4), 9, rng=rng).events for _ in range(2)]

    assert two_runs() == two_runs()
    assert len(set(two_runs())) == 2


def test_recording_households_does_not_change_the_run():
    plain = simulate(MODEL, Ring(60, 4), 20, rng=1)
    watched = simulate(MODEL, Ring(60, 4), 20, rng=1, record=[3], final_state=True)
    assert (plain.infected == watched.infected).all()


@pytest.mark.parametrize(
    ("t_max", "dt", "times"),
    [
        (0, 1, [0]),
        (0.3, 0.1, [0, 0.1, 0.2, 0.3]),
        (2.1, 0.7, [0, 0.7, 1.4, 2.1]),
        (2.5, 1, [0, 1, 2, 2.5]),
        (1, 5, [0, 1]),
    ],
)
def test_recording_times(t_max, dt, times):
    assert simulate(MODEL, Ring(9, 1), t_max, dt=dt).t == pytest.approx(times)


def test_starting_counts_are_used_and_left_alone():
    counts = np.array([3, 0, 1, 0, 2])
    run = simulate(MODEL, Ring(5, 1), 50, counts, rng=1, record=[4, 0])
    assert run.households[0].tolist() == [2, 3]
    assert counts.tolist() == [3, 0, 1, 0, 2]


def test_no_cases_and_one_case():
    assert simulate(MODEL, Ring(5, 1), 5, initial=0).extinction_time == 0
    assert simulate(MODEL, Ring(5, 1), 5, initial=1e-6).infected[0] == 1


@pytest.mark.parametrize("scale", [1e-9, 1e8])
def test_rates_set_only_the_unit_of_time(scale):
    """The tolerance is about five standard errors."""
    model = Model(3, scale, scale, scale)
    run = simulate(model, RandomMixing(2000), 300 / scale, dt=1 / scale, rng=1)
    assert run.f[20:].mean() == pytest.approx(scf.steady_state(model).f, abs=0.004)


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_stays_within_its_promises():
    for contacts in Ring(9, 1), RandomMixing(10**7):
        simulate(MODEL, contacts, 1e-6)
    for m in 10**8, 10**11:
        assert peak_bytes(lambda m=m: simulate(MODEL, RandomMixing(m), 1e4 / m)) < 1e5
    ring = Ring(10**7, 4 * 10**6)
    assert peak_bytes(lambda: simulate(Model(1, 0, 2), ring, 0.01)) < 16 * ring.m


@pytest.mark.parametrize(
    ("contacts", "options", "message"),
    [
        (Ring(10**9, 1), {}, "limit is 1,000,000,000"),
        (Ring(2 * 10**8, 1), {}, "at most 100,000,000"),
        (RandomMixing(10**12), {}, "limit is 1,000,000,000,000"),
        (RandomMixing(10**9), {"final_state": True}, "one by one"),
        (Ring(9, 1), {"dt": 1e-9}, "t_max / dt"),
        (Ring(10**8, 1), {"record": range(10**8)}, "record"),
    ],
)
def test_too_much_is_refused_without_allocating(contacts, options, message):
    def attempt():
        with pytest.raises(ValueError, match=message):
            simulate(MODEL, contacts, 10, **options)

    assert peak_bytes(attempt) < 1e5


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("model", "pairwise"),
        ("contacts", 5),
        ("t_max", -1),
        ("t_max", np.inf),
        ("dt", 0),
        ("dt", np.nan),
        ("initial", 5),
        ("initial", None),
        ("initial", [1, 2]),
        ("initial", [0, 0, 0, 0, 4]),
        ("initial", [0, 0, 0, 0, 0.5]),
        ("initial", [0, 0, 0, 0, np.nan]),
        ("initial", [[1], [1, 2]]),
        ("record", [5]),
        ("record", [-1]),
        ("record", 2),
        ("record", [True, False]),
        ("final_state", "yes"),
        ("rng", -1),
        ("rng", "seed"),
    ],
)
def test_bad_arguments_are_named(name, value):
    arguments = {"model": MODEL, "contacts": Ring(5, 1), "t_max": 1, name: value}
    with pytest.raises((ValueError, TypeError), match=name):
        simulate(**arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ring(10, 5), "2L ≤ m − 1"),
        (lambda: Ring(10, 0), "L must"),
        (lambda: Ring(10.5, 1), "m must"),
        (lambda: RandomMixing(1), "m must"),
        (lambda: simulate_surviving(MODEL, Ring(5, 1), 1, initial=0), "initial"),
        (lambda: simulate_surviving(MODEL, Ring(5, 1), 1, memory=0), "memory"),
        (lambda: simulate_stepwise(MODEL, Ring(5, 1), 1, step=1.5), "step"),
        (
            lambda: simulate_stepwise(
                replace(MODEL, rule="flat"), Ring(5, 1), 1, step=1
            ),
            "pairwise",
        ),
    ],
)
def test_other_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
