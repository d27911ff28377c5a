"""The quick searches and sorts give what the plain ones give."""

import numpy as np
import pytest

from epilab import Period
from epilab.simulate._epidemic import _cases
from epilab.simulate._first_passage import (
    _by_sweeps,
    _by_windows,
    _one_by_one,
    first_passage,
    routes_by_generation,
)
from epilab.simulate._sorting import time_order

SIZE = 30_000
INDEX = np.array([7, 2, 900])


def contacts(rng):
    starts = np.append(0, rng.poisson(2, SIZE).cumsum())
    return starts, rng.integers(SIZE, size=starts[-1])


@pytest.mark.parametrize("shape", [0.2, 1, 50])
def test_windows_find_the_same_routes(shape):
    rng = np.random.default_rng(1)
    starts, targets = contacts(rng)
    graph = starts, targets, rng.gamma(shape, size=targets.size), INDEX
    (times, source), (plain_times, plain_source) = _by_windows(*graph, 1000), _one_by_one(*graph)
    assert np.array_equal(times, plain_times)
    assert np.array_equal(source, plain_source.clip(-1))


def test_of_equally_quick_routes_one_is_kept():
    starts, targets = contacts(np.random.default_rng(2))
    graph = starts, targets, np.ones(targets.size), INDEX
    times, source = _by_windows(*graph, 1000)
    assert np.array_equal(times, _one_by_one(*graph)[0])
    assert np.array_equal(times[source[source >= 0]] + 1, times[source >= 0])


def test_a_long_chain_is_left_to_dijkstra():
    line = np.arange(SIZE + 1), (np.arange(SIZE) + 1) % SIZE, np.ones(SIZE), np.array([0])
    assert _by_windows(*line, 1000) is None
    cases, times, infector = first_passage(*line)
    assert cases.tolist() == times.tolist() == (infector + 1).tolist() == list(range(SIZE))


def generations(rng):
    _, made, targets, sizes = _cases(SIZE, SIZE, 9, 3, Period(1, 0.5), rng)
    return np.append(0, made.cumsum()), targets, np.arange(made.size).repeat(made), sizes


@pytest.mark.parametrize("shape", [0.5, 1, 50])
def test_sweeps_find_the_same_routes(shape):
    rng = np.random.default_rng(4)
    starts, targets, by, sizes = generations(rng)
    graph = starts, targets, rng.gamma(shape, size=targets.size)
    times, source = _by_sweeps(*graph, by, sizes)
    plain_times, plain_source = _one_by_one(*graph, np.arange(9))
    assert np.array_equal(times, plain_times)
    assert np.array_equal(source, plain_source.clip(-1))


def test_cases_infected_at_one_instant_cannot_infect_each_other():
    rng = np.random.default_rng(5)
    starts, targets, by, sizes = generations(rng)
    delays = rng.integers(2, size=targets.size).astype(float)
    _, ancestor = routes_by_generation(starts, targets, delays, by, sizes)
    ancestor[:9] = np.arange(9)
    for _ in range(16):
        ancestor = ancestor[ancestor]
    assert ancestor.max() < 9


def test_a_long_chain_within_a_generation_is_followed_to_its_end():
    # One index case reaches everybody slowly, and each of them reaches the next quickly.
    others = np.arange(1, SIZE)
    starts = np.append(0, np.append(others + SIZE - 2, 2 * SIZE - 3))
    targets, by = np.append(others, others[1:]), np.append(0 * others, others[:-1])
    delays = np.append(np.where(others == 1, 1, 1e9), np.ones(SIZE - 2))
    times, source = routes_by_generation(starts, targets, delays, by, [1, SIZE - 1])
    assert times.tolist() == (source.clip(-1) + 1).tolist() == list(range(SIZE))


def test_a_large_community_with_no_contacts():
    nobody = np.zeros(SIZE + 1, dtype=int), np.zeros(0, dtype=int), np.zeros(0), INDEX
    assert first_passage(*nobody)[0].tolist() == INDEX.tolist()


@pytest.mark.parametrize(
    "shaped", [lambda x: x, np.round, np.zeros_like, lambda x: 1 + 1e-12 * x, lambda x: x**200]
)
def test_time_order_is_a_stable_sort(shaped):
    times = shaped(np.random.default_rng(3).exponential(size=SIZE))
    assert np.array_equal(time_order(times), np.argsort(times, kind="stable"))
