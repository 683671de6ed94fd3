"""Drawing samples: in SIMD lanes where ranks fit a byte, else one by one in linear time."""

import numpy as np
from numba import njit

from permsure.arrays import Floats, Ints
from permsure.samplers.positions.lanes import count_in_lanes, make_workspace
from permsure.samplers.positions.linear import NANOSECONDS_PER_GAP, count_one_by_one
from permsure.samplers.positions.screen import MAX_GAPS, Screens


def nanoseconds(screens: Screens) -> Floats:
    """Roughly what a sample of each region takes."""
    gaps = np.diff(screens.starts)
    return np.where(gaps <= MAX_GAPS, screens.picoseconds / 1000, gaps * NANOSECONDS_PER_GAP)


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
