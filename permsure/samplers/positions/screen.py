"""Screens, which settle most samples from the ranks of a region's longest gaps alone.

A gap's rank is the number of marks after it, so a sample's sum of offsets is Σ gap · rank. Write
each gap as unit · weight + rest, where only the `depth` longest gaps have a weight. Then

    sum of offsets = unit · score + Σ rest · rank,   with score = Σ weight · rank.

The score fits 16 bits. Over all permutations the last sum is least when rests and ranks run in
opposite directions, and greatest when they run together. So most scores decide the sample.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from permsure.arrays import Ints

# Ranks are bytes.
MAX_GAPS = 255

_MAX_SCORE = 2**16 - 2

# The work of the lanes kernel, in picoseconds a sample. These figures choose the depth, and the
# depth decides which random words a sample gets: changing them changes every seed's samples.
_PER_SCREENED_GAP, _PER_FINISHED_GAP, _PER_PAIR_OF_GAPS = 85, 130, 5
_PER_QUEUED_SAMPLE, _PER_QUEUED_DIGIT = 2500, 350
_PER_SAMPLE = 150


class Screens(NamedTuple):
    """Every region's gaps and tails, and a screen for each region of at most MAX_GAPS gaps.

    Attributes
    ----------
    gaps, weights, starts
        Region i has the gaps `gaps[starts[i]:starts[i + 1]]`, longest first if it has a screen.
    low, high
        A sample is an exceedance if its sum of offsets is <= low or >= high.
    limits
        Four scores a region. A sample under the first is surely in the low tail, and under the
        second possibly. From the third on it is possibly in the high tail, from the fourth surely.
    picoseconds
        The expected work of a sample.
    """

    gaps: Ints
    weights: NDArray[np.uint16]
    starts: Ints
    low: Ints
    high: Ints
    depths: Ints
    limits: Ints
    picoseconds: Ints


@njit(nogil=True, cache=True)
def make_screens(offsets: Ints, bounds: Ints, spans: Ints, low: Ints, high: Ints) -> Screens:
    regions = len(spans)
    starts = np.zeros(regions + 1, np.int64)
    all_gaps = np.empty(len(offsets) + regions, np.int64)
    weights = np.zeros(len(all_gaps), np.uint16)
    depths, work = np.zeros(regions, np.int64), np.zeros(regions, np.int64)
    limits = np.zeros((regions, 4), np.int64)
    for i in range(regions):
        starts[i + 1] = bounds[i + 1] + i + 1
        gaps = all_gaps[starts[i] : starts[i + 1]]
        previous = 0
        for index, offset in enumerate(offsets[bounds[i] : bounds[i + 1]]):
            gaps[index], previous = offset - previous, offset
        gaps[-1] = spans[i] - previous
        if len(gaps) <= MAX_GAPS:
            sort_descending(gaps)
            depths[i], work[i] = _best_depth(gaps, low[i], high[i])
            _fill_screen(gaps, depths[i], low[i], high[i], weights[starts[i] :], limits[i])
    return Screens(all_gaps, weights, starts, low, high, depths, limits, work)


@njit(nogil=True, cache=True)
def sort_descending(values: Ints) -> None:
    """By insertion, which is the quickest at these lengths, to run and to compile."""
    for end in range(1, len(values)):
        value, place = values[end], end
        while place > 0 and values[place - 1] < value:
            values[place] = values[place - 1]
            place -= 1
        values[place] = value


@njit(nogil=True, cache=True)
def least_sum(descending: Ints) -> int:
    """The least Σ value · rank. The greatest is (n − 1) · Σ value less this."""
    total = 0
    for rank, value in enumerate(descending):
        total += rank * value
    return total


@njit(nogil=True, cache=True)
def _fill_screen(
    gaps: Ints, depth: int, low: int, high: int, weights: NDArray[np.uint16], limits: Ints
) -> None:
    typical, unit = _scale(gaps, depth)
    rests = gaps.copy()
    for index in range(depth):
        weight = (gaps[index] - typical) // unit
        weights[index] = weight
        rests[index] -= unit * weight
    sort_descending(rests)
    least = least_sum(rests)
    greatest = (len(rests) - 1) * rests.sum() - least
    for index, room in enumerate(
        (low - greatest, low - least, high - 1 - greatest, high - 1 - least)
    ):
        # unit · score <= room exactly when the score is under this limit.
        limits[index] = min(max(room // unit + 1, 0), _MAX_SCORE + 1)


@njit(nogil=True, cache=True)
def _scale(gaps: Ints, depth: int) -> tuple[int, int]:
    """The median unweighted gap, which keeps all rests alike, and a unit that makes scores fit."""
    typical = gaps[(depth + len(gaps)) // 2]
    greatest = 0
    for index in range(depth):
        greatest += (gaps[index] - typical) * (len(gaps) - 1 - index)
    return typical, greatest // _MAX_SCORE + 1


@njit(nogil=True, cache=True)
def _best_depth(gaps: Ints, low: int, high: int) -> tuple[int, int]:
    """The depth with the least expected work, and that work. Any depth gives correct samples.

    Only + − × ÷ and square roots are used, which every processor rounds alike.
    """
    n, span = len(gaps), gaps.sum()
    squares = 0.0
    for gap in gaps:
        squares += (gap - span / n) * (gap - span / n)
    mean, deviation = span * (n - 1) / 2, np.sqrt(squares * n * (n + 1) / 12) + 1
    finishing = _PER_QUEUED_SAMPLE + n * (_PER_FINISHED_GAP + _PER_PAIR_OF_GAPS * n // 2)

    best, least_work = 0, _PER_SAMPLE + finishing
    for depth in range(1, n):
        spread = (_scale(gaps, depth)[1] - 1) * depth * n // 4
        for index in range((n - depth) // 2):
            spread += (gaps[depth + index] - gaps[n - 1 - index]) * (n - 1 - 2 * index)
        unsettled = 0.0
        for edge in (low - mean, high - mean):
            unsettled += _normal_below((edge + spread / 2) / deviation)
            unsettled -= _normal_below((edge - spread / 2) / deviation)
        work = _PER_SAMPLE + depth * (_PER_SCREENED_GAP + _PER_PAIR_OF_GAPS * depth // 2)
        work += int(unsettled * (finishing + depth * _PER_QUEUED_DIGIT))
        if work < least_work:
            best, least_work = depth, work
    return best, least_work


@njit(nogil=True, cache=True)
def _normal_below(z: float) -> float:
    """The normal distribution function to 0.0003 (Abramowitz and Stegun, 26.2.18)."""
    x = abs(z)
    root = 1 + x * (0.196854 + x * (0.115194 + x * (0.000344 + x * 0.019527)))
    tail = 0.5 / ((root * root) * (root * root))
    return tail if z < 0 else 1 - tail
