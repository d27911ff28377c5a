"""Putting many events in order."""

import numpy as np
from numpy.typing import NDArray

from epilab._args import Floats

_FEW = 4096


def time_order(times: Floats) -> NDArray[np.intp]:
    """A stable argsort of times that are not negative, several times quicker for long arrays.

    numpy sorts integers much faster than it ranks them, and such floats are in the same order as
    their bits. So each position replaces the last bits of its time and is sorted with it, which
    leaves the exact sort next to nothing to do.
    """
    if times.size < _FEW:
        return np.argsort(times, kind="stable")
    last_bits = 2 ** times.size.bit_length() - 1
    order: NDArray[np.intp] = times.view(np.int64) & ~last_bits
    order |= np.arange(times.size)
    order.sort()
    order &= last_bits
    nearly = times.take(order)
    if (nearly[1:] >= nearly[:-1]).all():
        return order
    return order.take(np.argsort(nearly, kind="stable"))
