"""A quick version of `benchmarks.guarantee`."""

from benchmarks.guarantee import (
    EPSILON,
    experiment,
    narrow_p_intervals,
    narrow_threshold_intervals,
)


def test_bounds_hold_and_the_sets_grow_and_converge():
    faults = experiment(60)
    assert faults.wrong <= faults.missed < EPSILON * faults.runs
    assert faults.threshold_missed < EPSILON / 9 * faults.runs
    assert faults.shrank == faults.unfinished == 0


def test_the_experiment_notices_narrow_p_value_intervals():
    with narrow_p_intervals(0.5):
        faults = experiment(12)
    assert faults.missed > EPSILON * faults.runs
    assert faults.shrank == 0


def test_the_experiment_notices_a_narrow_threshold_interval():
    with narrow_threshold_intervals(0.2):
        faults = experiment(12, threshold_interval="hoeffding")
    assert faults.threshold_missed > EPSILON * faults.runs
