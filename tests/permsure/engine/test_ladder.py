from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from permsure.engine.ladder import Ladder


def test_the_rungs_stay_as_saved_runs_know_them():
    assert list(islice(Ladder(100), 8)) == [13, 25, 50, 100, 125, 157, 197, 247]


@given(st.integers(1, 10**12))
def test_the_shares_add_up_to_nu_and_so_never_pass_one(samples):
    ladder = Ladder(samples)
    rungs = list(islice(ladder, 60))
    assert samples in rungs
    assert all(low < high for low, high in pairwise(rungs))
    assert sum(map(ladder.share, rungs)) == pytest.approx(rungs[-1] / (rungs[-1] + samples))


def test_nothing_is_spent_between_rungs():
    assert [n for n in range(130) if Ladder(100).share(n)] == [13, 25, 50, 100, 125]
