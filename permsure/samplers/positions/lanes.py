"""The kernel for regions of up to 256 gaps: 64 samples at once, one in each SIMD lane.

Gap j draws a digit d in [0, n − j), and takes the d-th smallest rank that the gaps before it have
left. Digits and permutations correspond one to one. A sample first draws only the digits that its
region's screen needs. The few that the screen leaves open queue up for the others.

Digits and ranks are byte arrays with a row per gap and a column per lane.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from permsure.arrays import Ints
from permsure.samplers.streams import Stream, next_bytes_below, open_stream, widen
from permsure.samplers.vectors import (
    LANES,
    convert,
    count_lanes,
    filled,
    first_lane,
    load,
    step_over,
    store,
)

Bytes = NDArray[np.uint8]

# Samples share their generators in blocks of this many. A block is always drawn from its start.
BLOCK = 4096

_SCREENING_BRANCH, _FINISHING_BRANCH = 0, 1
_NO_LANES, _ONE_LANE = np.uint64(0), np.uint64(1)

# Inner loops allocate nothing, so they can do without reference counts.
_inlined = njit(nogil=True, cache=True, forceinline=True, _nrt=False)


@njit(nogil=True, cache=True)
def make_workspace() -> Bytes:
    """Three arrays of rows, aligned to cache lines."""
    size = 3 * 256 * LANES
    memory = np.zeros(size + 64, np.uint8)
    start = -np.int64(memory.ctypes.data) % 64
    return memory[start : start + size].reshape((3, 256 * LANES))


@njit(nogil=True, cache=True)
def count_in_lanes(
    gaps: Ints,
    tails: tuple[int, int],
    weights: NDArray[np.uint16],
    limits: Ints,
    key: tuple[int, int],
    first: int,
    samples: int,
    workspace: Bytes,
) -> int:
    """The exceedances among samples [first, first + samples) under key = (seed, hypothesis)."""
    exceedances, position, end = 0, first, first + samples
    while position < end:
        block, start = divmod(position, BLOCK)
        stop = min(BLOCK, start + end - position)
        screening = widen(open_stream(key[0], key[1], block, _SCREENING_BRANCH))
        finishing = widen(open_stream(key[0], key[1], block, _FINISHING_BRANCH))
        exceedances += _count_in_block(
            gaps, tails, weights, limits, screening, finishing, start, stop, workspace
        )
        position += stop - start
    return exceedances


@_inlined
def _count_in_block(
    gaps: Ints,
    tails: tuple[int, int],
    weights: NDArray[np.uint16],
    limits: Ints,
    screening: Stream,
    finishing: Stream,
    start: int,
    stop: int,
    workspace: Bytes,
) -> int:
    """Samples before `start` are not counted, but keep their places in the queue.

    So the words that a sample gets depend on neither `start` nor `stop`.
    """
    digits, queue, ranks = workspace[0], workspace[1], workspace[2]
    n, depth = len(gaps), len(weights)
    exceedances, queued, counted_in_queue = 0, 0, _NO_LANES
    for base in range(0, stop, LANES):
        screening = draw_digits(screening, digits, n, 0, depth)
        decode(digits, depth, ranks)
        surely, unsettled = _screen(ranks, weights, limits)
        drawn = _lanes_under(stop - base)
        counted = drawn & ~_lanes_under(start - base)
        exceedances += count_lanes(surely & counted)

        unsettled &= drawn
        while unsettled:
            lane = first_lane(unsettled)
            unsettled &= unsettled - _ONE_LANE
            _copy_lane(digits, lane, queue, queued, depth)
            counted_in_queue |= (counted >> lane & _ONE_LANE) << queued
            queued += 1
            if queued == LANES:
                finishing, exceeding = _finish(finishing, queue, ranks, gaps, depth, tails)
                exceedances += count_lanes(exceeding & counted_in_queue)
                queued, counted_in_queue = 0, _NO_LANES
    if counted_in_queue:
        finishing, exceeding = _finish(finishing, queue, ranks, gaps, depth, tails)
        exceedances += count_lanes(exceeding & counted_in_queue)
    return exceedances


@_inlined
def draw_digits(stream: Stream, digits: Bytes, n: int, first_row: int, end_row: int) -> Stream:
    for row in range(first_row, end_row):
        stream, drawn = next_bytes_below(stream, n - row)
        store(digits, row * LANES, drawn - 128)
    return stream


@_inlined
def decode(digits: Bytes, rows: int, ranks: Bytes) -> None:
    """Turn digits into ranks: each steps over the digits before it, from the nearest back.

    Four rows go together, so that no step waits for the last. Up to three rows past `rows` get
    meaningless ranks.
    """
    for row in range(0, rows, 4):
        at = row * LANES
        a, b = load(digits, at), load(digits, at + LANES)
        c, d = load(digits, at + 2 * LANES), load(digits, at + 3 * LANES)
        d = step_over(step_over(step_over(d + 1, c), b), a)
        c = step_over(step_over(c + 1, b), a)
        b = step_over(b + 1, a)
        a = a + 1
        for earlier in range(row - 1, -1, -1):
            taken = load(digits, earlier * LANES)
            a, b = step_over(a, taken), step_over(b, taken)
            c, d = step_over(c, taken), step_over(d, taken)
        store(ranks, at, a + 127)
        store(ranks, at + LANES, b + 127)
        store(ranks, at + 2 * LANES, c + 127)
        store(ranks, at + 3 * LANES, d + 127)


@_inlined
def _screen(ranks: Bytes, weights: NDArray[np.uint16], limits: Ints) -> tuple[Any, Any]:
    """The lanes that surely exceed, and those that the screen cannot settle."""
    scores = filled(np.uint16(0))
    for row in range(len(weights)):
        scores = scores + convert(load(ranks, row * LANES), np.uint16) * weights[row]
    surely = (scores < limits[0]) | ~(scores < limits[3])
    possibly = (scores < limits[1]) | ~(scores < limits[2])
    return surely, possibly & ~surely


@njit(nogil=True, cache=True, _nrt=False)
def _finish(
    stream: Stream, queue: Bytes, ranks: Bytes, gaps: Ints, depth: int, tails: tuple[int, int]
) -> tuple[Stream, Any]:
    """Draw the queue's remaining digits, and give the lanes whose exact sums are in a tail."""
    n, (low, high) = len(gaps), tails
    stream = draw_digits(stream, queue, n, depth, n)
    decode(queue, n, ranks)
    sums = filled(np.uint64(0))
    for row in range(n):
        sums = sums + convert(load(ranks, row * LANES), np.uint64) * gaps[row]
    return stream, (sums < low + 1) | ~(sums < high)


@_inlined
def _lanes_under(lane: int) -> Any:
    return ~_NO_LANES if lane >= LANES else (_ONE_LANE << max(lane, 0)) - _ONE_LANE


@_inlined
def _copy_lane(source: Bytes, lane: int, target: Bytes, place: int, rows: int) -> None:
    for row in range(0, rows, 4):
        for step in range(4):
            at = (row + step) * LANES
            target[np.uint64(at + place)] = source[np.uint64(at + lane)]
