"""The Markov SIR epidemic, without a loop over its events."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from epilab import _progress
from epilab._args import Floats, Ints
from epilab.simulate._history import Counts
from epilab.simulate._outbreak import Outbreak

_BLOCK = 16_384  # events worked on at once: few enough to stay in the processor's cache


def markov_outbreak(
    n: int, susceptible: int, index_cases: int, r0: float, mean: float, rng: np.random.Generator
) -> Outbreak:
    """One outbreak with an exponential infectious period and no latent period."""
    is_infection = _order_of_events(susceptible, index_cases, r0 / n, rng)
    times, infections = np.zeros(is_infection.size + 1), 0
    steps = np.arange(min(_BLOCK, is_infection.size), dtype=np.int32)
    for start in range(0, is_infection.size, _BLOCK):
        block = is_infection[start : start + _BLOCK]
        before = np.empty(block.size + 1, dtype=np.int32)
        before[0], before[1:] = infections, block
        infections = before.cumsum(dtype=np.int32, out=before)[-1]
        # Each wait is exponential with rate I (γ + β S / n), for the counts before the event.
        s = np.subtract(susceptible, before[:-1], out=before[:-1])
        i = 2 * susceptible + index_cases - start - steps[: block.size]
        i -= s
        i -= s
        rate = s.astype(float)
        rate *= r0 / n / mean
        rate += 1 / mean
        rate *= i
        waits = rng.standard_exponential(block.size)
        waits /= rate
        waits[0] += times[start]
        _add_up(waits, out=times[start + 1 :][: block.size])
    history = _MarkovHistory(is_infection, times, index_cases, int(rng.integers(2**63)))
    return Outbreak(n, index_cases, susceptible, history)


def _add_up(waits: Floats, out: Floats) -> None:
    """A cumulative sum. Read as complex numbers, the even and odd waits are summed at once."""
    if waits.size < _BLOCK:
        np.cumsum(waits, out=out)
        return
    alternate = waits.view(complex).cumsum().view(float)
    out[0] = alternate[0]
    np.add(alternate[1:], alternate[:-1], out=out[1:])


def _order_of_events(
    susceptible: int, index_cases: int, pair_rate: float, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Whether each event is an infection or a removal.

    With s susceptibles, an event is a removal with probability 1 / (1 + s × pair_rate). That does
    not depend on the number infectious, so the removals between two infections are geometric.
    They are drawn in growing batches, so that a minor outbreak costs little.
    """
    pieces, done, removed, batch = [], 0, 0, 256
    while done < susceptible and pair_rate > 1e-100:
        draws = rng.standard_exponential(min(batch, susceptible - done))
        # A gap of more removals than there are people ends the outbreak, however long it is.
        gaps = _gaps(draws, susceptible - done, pair_rate, longest=susceptible + index_cases)
        gaps += 1
        events = gaps.cumsum(out=gaps)  # How many there have been, after each infection.
        infectious, made = index_cases + done - removed, draws.size
        if events[-1] - made >= infectious:
            over = events - np.arange(1, 2 * made, 2) >= infectious  # Nobody is left to infect.
            made = int(over.argmax()) if over.any() else made
        if made:
            piece = np.zeros(events[made - 1] + 1, dtype=bool)
            piece[events[:made]] = True
            pieces.append(piece[1:])
            done, removed = done + made, removed + int(events[made - 1]) - made
        if made < draws.size:
            break
        batch = min(4 * batch, 65_536)
    return np.concatenate([*pieces, np.zeros(index_cases + done - removed, dtype=bool)])


def _gaps(draws: Floats, susceptible: int, pair_rate: float, longest: int) -> Ints:
    """Geometric numbers ⌊draw / log(1 + s × pair_rate)⌋, as s falls by one from draw to draw.

    Logarithms are slow. Where the first and last s of a block give one answer, so do all between.
    """
    gaps = np.empty(draws.size, dtype=np.int64)
    for start in range(0, draws.size, _BLOCK):
        block, s = draws[start : start + _BLOCK], susceptible - start
        low = np.floor(block * (1 / math.log1p(pair_rate * s)))
        high = block * (1 / math.log1p(pair_rate * (s - block.size + 1)))
        doubt = (np.floor(high, out=high) != low).nonzero()[0]
        low[doubt] = block.take(doubt) / np.log1p(pair_rate * (s - doubt))
        gaps[start : start + _BLOCK] = np.minimum(low, longest, out=low)
    return gaps


@dataclass(frozen=True, eq=False)
class _MarkovHistory:
    """Curves need only the kind and time of each event. Whose it is costs far more to simulate."""

    is_infection: NDArray[np.bool_]
    times: Floats  # 0, and then the time of each event
    index_cases: int
    seed: int

    @property
    def cases(self) -> int:
        return (self.is_infection.size + self.index_cases) // 2

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @cached_property
    def infected_at(self) -> Floats:
        later = self.times[1:].take(self._infection_events)
        return np.concatenate([np.zeros(self.index_cases), later])

    @property
    def infectious_at(self) -> Floats:
        return self.infected_at

    @cached_property
    def _identified(self) -> tuple[Floats, Ints]:
        with _progress.clock("Tracing the cases", show=self.cases > 10**6):
            return _identify(self.is_infection, self.times[1:], self.index_cases, self.seed)

    @property
    def removed_at(self) -> Floats:
        return self._identified[0]

    @property
    def infector(self) -> Ints:
        return self._identified[1]

    @cached_property
    def _infection_events(self) -> NDArray[np.intp]:
        return self.is_infection.nonzero()[0]

    def counts(self, time: Floats | None, at_risk: int) -> Counts:
        if time is None:
            return self._after_every_event(at_risk)
        events = np.searchsorted(self.times[1:], time, side="right")
        new = np.searchsorted(self._infection_events, events)
        infected, removed = new + self.index_cases, events - new
        return Counts(time, at_risk - infected, 0 * new, infected - removed, removed)

    def _after_every_event(self, at_risk: int) -> Counts:
        s, i, r = np.empty((3, self.times.size), dtype=np.int64)
        s[0], i[0], r[0] = at_risk - self.index_cases, self.index_cases, 0
        steps = np.arange(1, min(_BLOCK, self.is_infection.size) + 1)
        for start in range(0, self.is_infection.size, _BLOCK):
            new = self.is_infection[start : start + _BLOCK].astype(np.int64)
            after = slice(start + 1, start + 1 + new.size)
            np.subtract(s[start], np.cumsum(new, out=new), out=s[after])
            removals = np.subtract(steps[: new.size], new, out=r[after])
            np.add(i[start], np.subtract(new, removals, out=new), out=i[after])
            removals += r[start]
        time = self.times.view()
        time.flags.writeable = False
        return Counts(time, s, np.zeros(time.size, dtype=np.int64), i, r)


def _identify(
    is_infection: NDArray[np.bool_], times: Floats, index_cases: int, seed: int
) -> tuple[Floats, Ints]:
    """Give each event to one of those infectious at the time, all being equally likely."""
    infectious, infector, leaving = list(range(index_cases)), [-1] * index_cases, []
    draws = np.random.default_rng(seed).random(times.size)
    for infection, draw in zip(is_infection.tolist(), draws.tolist(), strict=True):
        chosen = int(draw * len(infectious))
        if infection:
            infectious.append(len(infector))
            infector.append(infectious[chosen])
        else:
            leaving.append(infectious[chosen])
            infectious[chosen] = infectious[-1]
            infectious.pop()
    removed_at = np.empty(len(infector))
    removed_at[leaving] = times[~is_infection]
    return removed_at, np.array(infector, dtype=np.int64)
