"""Drawing samples: in SIMD lanes where ranks fit a byte, else one by one in linear time."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from permsure.arrays import Floats, Ints
from permsure.samplers.positions.lanes import count_in_lanes, make_workspace
from permsure.samplers.positions.screen import MAX_GAPS, Screens
from permsure.samplers.streams import Stream, next_two_below, open_stream

_NANOSECONDS_PER_GAP = 1.0


def nanoseconds(screens: Screens) -> Floats:
    """Roughly what a sample of each region takes."""
    gaps = np.diff(screens.starts)
    return np.where(gaps <= MAX_GAPS, screens.picoseconds / 1000, gaps * _NANOSECONDS_PER_GAP)


@njit(nogil=True, cache=True)
def count_exceedances(
    screens: Screens, seed: int, hypotheses: Ints, first: Ints, samples: Ints
) -> Ints:
    counts = np.zeros(len(hypotheses), np.int64)
    workspace = make_workspace()
    for row, i in enumerate(hypotheses):
        start = screens.starts[i]
        gaps, tails = screens.gaps[start : screens.starts[i + 1]], (screens.low[i], screens.high[i])
        if len(gaps) > MAX_GAPS:
            counts[row] = count_one_by_one(gaps, tails, (seed, i), first[row], samples[row])
        else:
            weights, limits = screens.weights[start : start + screens.depths[i]], screens.limits[i]
            counts[row] = count_in_lanes(
                gaps, tails, weights, limits, (seed, i), first[row], samples[row], workspace
            )
    return counts


@njit(nogil=True, cache=True)
def count_one_by_one(
    gaps: Ints, tails: tuple[int, int], key: tuple[int, int], first: int, samples: int
) -> int:
    """The exceedances among samples [first, first + samples) under key = (seed, hypothesis)."""
    exceedances = 0
    free = np.empty(len(gaps), np.uint32)
    for position in range(first, first + samples):
        total = dealt_sum(open_stream(key[0], key[1], position, 0), gaps, free)
        exceedances += total <= tails[0] or total >= tails[1]
    return exceedances


@njit(nogil=True, cache=True, _nrt=False)
def dealt_sum(stream: Stream, gaps: Ints, free: NDArray[np.uint32]) -> int:
    """Σ gap · rank, where each gap in turn takes a rank drawn from those still free."""
    left = len(gaps)
    for rank in range(left):
        free[rank] = rank
    total = 0
    while left >= 2:
        stream, one, other = next_two_below(stream, left, left - 1)
        for chosen in (one, other):
            left -= 1
            # Unsigned indices spare the check for negative ones.
            last, place = np.uint64(left), np.uint64(chosen)
            total += gaps[last] * free[place]
            free[place] = free[last]
    return total + left * gaps[0] * free[0]
