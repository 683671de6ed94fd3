import numpy as np
import pytest

from benchmarks.known_p import finish, start

P = np.array([0, 0.001, 0.01, 0.2, 0.5, 1])


def test_equal_gives_everyone_the_samples_even_once_all_is_decided():
    result = finish(start([0, 1], samples=5000))
    assert result.state.samples.tolist() == [5000, 5000]
    assert result.stop_reason == "decided"


def test_besag_clifford_stops_soon_after_enough_exceedances():
    options = {"schedule": "besag-clifford", "enough_exceedances": 30, "extra_samples": 0}
    state = finish(start(P, samples=10_000, **options)).state
    assert state.samples[[0, 1, 5]].tolist() == [10_000, 10_000, 30]
    assert np.all((state.exceedances[2:] >= 30) & (state.exceedances[2:] <= 35))


def test_mcfdr_stops_once_those_still_sampled_look_rejected():
    p = np.append(np.zeros(10), np.ones(90))
    result = finish(start(p, schedule="mcfdr", threshold="fixed", extra_samples=0))
    # 1 / (n + 1) must reach 0.1 · 10 / 100.
    assert set(result.state.samples[:10]) == {100}
    assert set(result.state.samples[10:]) == {20}
    assert result.first_phase.naive_rejections(result.state).sum() == 10
    assert result.undecided.sum() == 10


@pytest.mark.parametrize("schedule", ["besag-clifford", "mcfdr"])
def test_extra_samples_follow_any_schedule(schedule):
    result = finish(start(P, schedule=schedule, samples=100))
    assert (result.stop_reason, result.rejected.tolist()) == ("decided", [1, 1, 1, 0, 0, 0])
