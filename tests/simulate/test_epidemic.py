import pickle
import tracemalloc

import numpy as np
import pytest
from helpers import assert_follows
from scipy import stats

from epilab import Period, simulate, theory
from epilab.simulate._markov import _gaps

MARKOV = {"infectious": Period.exponential(3)}
SEIR = {"infectious": Period(3, 0.5), "latent": Period(2, 0.3)}
FIXED = {"infectious": Period.fixed(3)}
models = pytest.mark.parametrize("model", [MARKOV, SEIR, FIXED], ids=["markov", "seir", "fixed"])


def many(runs, *args, **options):
    rng = np.random.default_rng(1)
    return [simulate.epidemic(*args, **options, rng=rng) for _ in range(runs)]


@models
def test_final_size_has_the_exact_distribution(model):
    sizes = [o.final_size for o in many(1500, 16, 3, index_cases=2, immune=0.5, **model)]
    assert_follows(sizes, theory.final_size_pmf(8, 1.5, cv=model["infectious"].cv, index_cases=2))


@models
def test_one_given_person_is_contacted_at_a_rate_divided_by_n_and_not_n_minus_one(model):
    sizes = [o.final_size for o in many(300, 2, 1.5, **model)]
    assert_follows(sizes, theory.final_size_pmf(2, 1.5, cv=model["infectious"].cv))


def test_markov_batches_join_up():
    sizes = [o.final_size for o in many(1500, 600, 1.6, **MARKOV)]
    assert_follows(sizes, theory.final_size_pmf(600, 1.6, cv=1))


def test_both_constructions_give_the_same_timing():
    quick = many(600, 30, 2.5, index_cases=2, **MARKOV)
    general = many(600, 30, 2.5, index_cases=2, latent=Period.fixed(1e-9), **MARKOV)
    for measure in (
        lambda o: o.duration,
        lambda o: o.infected_at.mean(),
        lambda o: o.removed_at[0],
        lambda o: (o.infector == 0).sum(),
    ):
        assert (
            stats.ks_2samp(
                *([measure(o) for o in runs] for runs in (quick, general)), method="asymp"
            ).pvalue
            > 1e-3
        )


@models
def test_the_record_is_consistent(model):
    o = simulate.epidemic(5000, 2, index_cases=20, rng=1, **model)
    source, time = o.infector[20:], o.infected_at[20:]
    assert (o.infector[:20] == -1).all() and (np.diff(o.infected_at) >= 0).all()
    assert (o.infectious_at[source] <= time).all() and (time <= o.removed_at[source]).all()
    periods = o.removed_at - o.infectious_at
    assert periods.mean() == pytest.approx(3, rel=0.06)
    assert periods.std() == pytest.approx(model["infectious"].sd, rel=0.1, abs=1e-9)
    waits = (o.infectious_at - o.infected_at)[20:]
    assert waits.mean() == pytest.approx(2 if "latent" in model else 0, rel=0.03)

    counts = o.counts()
    assert (sum(counts[1:]) == 5000).all() and min(map(np.min, counts)) >= 0
    assert counts.infectious[0] == 20 and counts.removed[-1] == o.final_size + 20
    assert o.incidence(7).sum() == o.final_size
    assert o.incidence(7)[0] == 4980 - o.counts(7).susceptible[0]
    assert (pickle.loads(pickle.dumps(o)).infector == o.infector).all()


@models
def test_edges(model):
    assert simulate.epidemic(1, 5, **model).final_size == 0
    assert simulate.epidemic(50, 0, **model).final_size == 0
    assert simulate.epidemic(20, 1e4, index_cases=3, rng=1, **model).final_size == 17


def test_a_minor_markov_outbreak_in_a_huge_community_costs_little():
    tracemalloc.start()
    simulate.epidemic(10**7, 0.5, rng=1, **MARKOV)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_errors():
    with pytest.raises(TypeError, match=r"infectious must be a Period.*not 7"):
        simulate.epidemic(10, 2, infectious=7)
    with pytest.raises(ValueError, match="mean greater than 0"):
        simulate.epidemic(10, 2, infectious=Period.fixed(0))
    with pytest.raises(ValueError, match="50,000,000 contacts"):
        simulate.epidemic(10**7, 15, **SEIR)


def test_an_enormous_r0_leaves_the_removals_their_own_pace():
    outbreak = simulate.epidemic(2000, 1e50, infectious=Period.exponential(3), rng=1)
    assert outbreak.final_size == 1999
    assert stats.kstest(outbreak.removed_at, "expon", args=(0, 3)).pvalue > 0.001


def test_changing_the_counts_cannot_change_the_outbreak():
    path = simulate.epidemic(100, 2, infectious=Period.exponential(7), rng=1).counts()
    with pytest.raises(ValueError, match="read-only"):
        path.time[:] /= 7


def test_each_wait_in_a_large_markov_outbreak_is_exponential_at_the_total_rate():
    n, r0, mean = 50_000, 2, 3
    infectious = Period.exponential(mean)
    path = simulate.epidemic(n, r0, infectious=infectious, index_cases=20, rng=1).counts()
    rate = path.infectious * (1 + r0 * path.susceptible / n) / mean
    scaled = np.diff(path.time) * rate[:-1]
    assert scaled.size > n  # Enough events for several blocks.
    assert scaled.min() > 0
    assert stats.kstest(scaled, "expon").pvalue > 0.001


@pytest.mark.parametrize("pair_rate", [1e-90, 1e-7, 2e-5, 3.0])
def test_removals_between_infections_follow_the_plain_formula(pair_rate):
    draws = np.random.default_rng(1).standard_exponential(50_000)
    plain = np.floor(draws / np.log1p(pair_rate * np.arange(50_000, 0, -1)))
    assert np.array_equal(_gaps(draws, 50_000, pair_rate, longest=999), plain.clip(max=999))


@pytest.mark.parametrize("unit", [1e-200, 0.01, 1, 1e6, 1e200])
@pytest.mark.parametrize(("latent", "cv"), [(1, 0.5), (0, 0.5), (1, 0)])
def test_counts_after_every_event_are_those_of_the_cases(unit, latent, cv):
    periods = {"infectious": Period(unit, cv), "latent": Period(latent * unit, cv)}
    outbreak = simulate.epidemic(300, 2, index_cases=10, rng=1, **periods)
    events = np.array([outbreak.infected_at, outbreak.infectious_at, outbreak.removed_at])
    time = np.unique(events)
    infected, onsets, removed = (events[:, :, None] <= time).sum(axis=1)
    plain = time, 300 - infected, infected - onsets, onsets - removed, removed
    assert np.array_equal(outbreak.counts(), plain)
