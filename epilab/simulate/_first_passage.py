"""From everybody's contacts to who was infected when, and by whom."""

from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from epilab._args import Floats, Ints
from epilab.simulate._sorting import time_order

_LARGE = 20_000
_TURNS = 200
_BLOCK = 16_384  # contacts worked on at once: few enough to stay in the processor's cache


def first_passage(
    starts: Ints, targets: Ints, delays: Floats, index: Ints
) -> tuple[Ints, Floats, Ints]:
    """Infection takes the quickest route from an index case.

    Person i, if infected, contacts ``targets[starts[i]:starts[i + 1]]`` after those `delays`.
    Returns the cases in order of infection, their times of infection, and the position among them
    of each one's infector (−1 for an index case).
    """
    return in_order(*_routes(starts, targets, delays, index), index)


def routes_by_generation(
    starts: Ints, targets: Ints, delays: Floats, by: Ints, generations: list[int]
) -> tuple[Floats, Ints]:
    """Each one's time of infection and infector, if all are cases and numbered by generation.

    `generations` holds the size of each, index cases first, and `by` who makes each contact.
    """
    graph = starts, targets, delays
    quickly = _by_sweeps(*graph, by, generations) if starts.size > _LARGE else None
    return quickly or _routes(*graph, np.arange(generations[0]))


def in_order(times: Floats, source: Ints, index: Ints) -> tuple[Ints, Floats, Ints]:
    """What `first_passage` returns, from each person's time of infection and infector."""
    later = np.flatnonzero(source >= 0)
    cases = np.concatenate([index, later.take(time_order(times.take(later)))], dtype=np.int64)
    position = np.empty(times.size, dtype=np.int64)
    position[cases] = np.arange(cases.size)
    infector = position.take(source.take(cases), mode="clip")
    infector[: index.size] = -1
    return cases, times.take(cases), infector


def _routes(starts: Ints, targets: Ints, delays: Floats, index: Ints) -> tuple[Floats, Ints]:
    size = starts.size - 1
    graph = starts, targets, delays, index
    quickly = _by_windows(*graph, windows=size // 300) if size >= _LARGE else None
    return quickly or _one_by_one(*graph)


def _one_by_one(starts: Ints, targets: Ints, delays: Floats, index: Ints) -> tuple[Floats, Ints]:
    """Each person's time of infection and infector, by Dijkstra's algorithm."""
    size = starts.size - 1
    # Built directly as CSR: other formats would add up the delays of repeated contacts.
    contacts = sparse.csr_array(
        (delays, targets.astype(np.int32), starts.astype(np.int32)), shape=(size, size)
    )
    times, source, _ = csgraph.dijkstra(
        contacts, indices=index, min_only=True, return_predecessors=True
    )
    return times, source


def _by_windows(
    starts: Ints, targets: Ints, delays: Floats, index: Ints, windows: int
) -> tuple[Floats, Ints] | None:
    """The same, for everybody who is infected within one mean delay at once (delta-stepping).

    Whoever is then reached by a quicker route takes another turn. This is two or three times as
    fast, unless the outbreak runs in long chains. So it gives up after that many `windows`, or
    three turns a head.
    """
    size = starts.size - 1
    times, source = np.full(size, np.inf), np.full(size, -1)
    times[index], waiting, queued = 0, index, np.zeros(size, dtype=bool)
    window, work = delays.sum() / max(delays.size, 1), 0
    for _ in range(windows):
        when = times.take(waiting)
        soon = when <= when.min() + window
        now, waiting = waiting.compress(soon), waiting.compress(~soon)
        queued[now] = False
        contact, by = _contacts_of(now, starts)
        if (work := work + by.size) > 3 * delays.size:
            break
        to, at = targets.take(contact), when.compress(soon).take(by) + delays.take(contact)

        sooner = (at < times.take(to)).nonzero()[0]
        to, at = to.take(sooner), at.take(sooner)
        np.minimum.at(times, to, at)
        best = (at == times.take(to)).nonzero()[0]
        to, sooner = to.take(best), sooner.take(best)
        source[to] = sooner  # Of equally quick contacts this keeps one, whose maker replaces it.
        if not (kept := source.take(to) == sooner).all():
            to, sooner = to.compress(kept), sooner.compress(kept)
        source[to] = now.take(by.take(sooner))

        waiting = np.concatenate([waiting, to.compress(~queued.take(to))])
        queued[to] = True
        if waiting.size == 0:
            return times, source
    return None


def _by_sweeps(
    starts: Ints, targets: Ints, delays: Floats, by: Ints, generations: list[int]
) -> tuple[Floats, Ints] | None:
    """The same, by passing times down the generations until none improves (Bellman–Ford).

    Few quickest routes turn back to an earlier generation, so after two sweeps only those whose
    time has changed need another turn. It gives up on long chains and on equally quick routes.
    """
    times = np.full(starts.size - 1, np.inf)
    times[: generations[0]] = 0
    passed_on = np.empty_like(times)
    for first, last in 2 * list(pairwise(accumulate(generations, initial=0))):
        passed_on[first:last] = times[first:last]
        theirs = slice(starts[first], starts[last])
        np.minimum.at(times, targets[theirs], times.take(by[theirs]) + delays[theirs])
    for _ in range(_TURNS):
        if (now := (times < passed_on).nonzero()[0]).size == 0:
            break
        passed_on[now] = when = times.take(now)
        contact, whose = _contacts_of(now, starts)
        np.minimum.at(times, targets.take(contact), when.take(whose) + delays.take(contact))
    else:
        return None

    source, routes = np.full(times.size, -1), 0
    for start in range(0, targets.size, _BLOCK):
        makers, to = by[start : start + _BLOCK], targets[start : start + _BLOCK]
        at = times.take(makers) + delays[start : start + _BLOCK]
        quickest = (at == times.take(to)).nonzero()[0]
        source[to.take(quickest)] = makers.take(quickest)
        routes += quickest.size
    return (times, source) if routes == times.size - generations[0] else None


def _contacts_of(people: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Where all their contacts are in `targets`, and the place in `people` of each one's maker."""
    stops = starts[1:].take(people)
    ends = (stops - starts.take(people)).cumsum()
    by = np.bincount(ends)[:-1].cumsum()  # Quicker than np.repeat.
    return np.arange(by.size) + (stops - ends).take(by), by
