"""What a simulator hands to an `Outbreak`, and how counts are read from it."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from epilab._args import Floats, Ints


class Counts(NamedTuple):
    """How many are in each state at each time. The initially immune are in none of them."""

    time: Floats
    susceptible: Ints
    exposed: Ints
    infectious: Ints
    removed: Ints


class History(Protocol):
    """The arrays of an `Outbreak`. A simulator may put off making one until somebody asks."""

    @property
    def cases(self) -> int: ...
    @property
    def duration(self) -> float: ...
    @property
    def infected_at(self) -> Floats: ...
    @property
    def infectious_at(self) -> Floats: ...
    @property
    def removed_at(self) -> Floats: ...
    @property
    def infector(self) -> Ints: ...

    def counts(self, time: Floats | None, at_risk: int) -> Counts:
        """The counts at these times, or after every event, among `at_risk` who are not immune."""


@dataclass(frozen=True, eq=False)
class CaseHistory:
    """Complete arrays, in order of infection."""

    infected_at: Floats
    infectious_at: Floats
    removed_at: Floats
    infector: Ints

    @property
    def cases(self) -> int:
        return self.infected_at.size

    @property
    def duration(self) -> float:
        return float(self.removed_at.max())

    def counts(self, time: Floats | None, at_risk: int) -> Counts:
        if time is None:
            events = self.infected_at, self.infectious_at, self.removed_at
            if (end := self.duration) < 1e30:  # Past that, scaling could lose early times.
                return _after_every_event(events, end, at_risk)
            time = np.unique(events)
        ordered = self.infected_at, np.sort(self.infectious_at), np.sort(self.removed_at)
        infected, onsets, removed = (np.searchsorted(t, time, side="right") for t in ordered)
        return Counts(time, at_risk - infected, infected - onsets, onsets - removed, removed)


def _after_every_event(events: tuple[Floats, Floats, Floats], end: float, at_risk: int) -> Counts:
    """The counts at each distinct time of an infection, an onset or a removal.

    Times are scaled by a power of two to lie below 2. Their first two bits are then zero, which
    makes room for the kind behind each time, and one sort of integers puts both in order.
    """
    # All in one table, since new arrays of this size cost more than the arithmetic.
    table = np.empty((5, 3 * events[0].size), dtype=np.int64)
    time, keys, states = table[0].view(float), table[0].view(np.uint64), table[1:]
    scale = 2.0 ** max(math.frexp(end)[1] - 1, 0)
    for kind, (times, part) in enumerate(zip(events, keys.reshape(3, -1), strict=True)):
        np.multiply(times, 1 / scale, out=part.view(float))
        part <<= 2
        part |= kind
    keys.sort()
    kinds = keys.astype(np.uint8) & 3
    keys >>= 2
    time *= scale

    s, e, i, r = states
    for kind, entered in enumerate([e, i, r]):
        entered[:] = kinds == kind
        entered.cumsum(out=entered)
    np.subtract(at_risk, e, out=s)
    e -= i  # Those in a state have entered it, and not the next.
    i -= r
    last = np.append(time[1:] > time[:-1], True)
    if last[(first := last.argmax()) :].all():  # Only the index cases share a time.
        return Counts(time[first:], *states[:, first:])
    return Counts(time.compress(last), *states.compress(last, axis=1))
