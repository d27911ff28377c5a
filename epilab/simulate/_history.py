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
        events = self.infected_at, self.infectious_at, self.removed_at
        if time is None and self.duration < 1e30:  # Past that, scaling could lose early times.
            time, (infected, onsets, removed, spare) = _running_totals(events, self.duration)
        else:
            time = np.unique(events) if time is None else time
            infected, onsets, removed = (np.sort(t).searchsorted(time, "right") for t in events)
            spare = np.empty_like(infected)
        # In place, since new arrays of this size cost more than the arithmetic.
        susceptible = np.subtract(at_risk, infected, out=spare)
        exposed = np.subtract(infected, onsets, out=infected)
        infectious = np.subtract(onsets, removed, out=onsets)
        return Counts(time, susceptible, exposed, infectious, removed)


def _running_totals(events: tuple[Floats, Floats, Floats], end: float) -> tuple[Floats, Ints]:
    """The distinct times of three kinds of event, each kind's count by then, and a spare row.

    Times are scaled by a power of two to lie below 2. Their first two bits are then zero, which
    makes room for the kind behind each time, and one sort of integers puts both in order.
    """
    table = np.empty((5, 3 * events[0].size), dtype=np.int64)
    time, keys, totals = table[0].view(float), table[0].view(np.uint64), table[1:]
    scale = 2.0 ** max(math.frexp(end)[1] - 1, 0)
    for kind, (times, part) in enumerate(zip(events, keys.reshape(3, -1), strict=True)):
        np.multiply(times, 1 / scale, out=part.view(float))
        part <<= 2
        part |= kind
    keys.sort()
    kinds = keys.astype(np.uint8) & 3
    keys >>= 2
    time *= scale
    for kind in range(3):
        totals[kind] = kinds == kind
        totals[kind].cumsum(out=totals[kind])
    last = np.append(time[1:] > time[:-1], True)
    if last[(first := last.argmax()) :].all():  # Only the index cases share a time.
        return time[first:], totals[:, first:]
    return time.compress(last), totals.compress(last, axis=1)
