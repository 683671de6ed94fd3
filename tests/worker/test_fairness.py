from collections import Counter

import pytest

from webapp.analyses.models import Analysis, Step


@pytest.fixture
def large_ones(owner, submit_simulated, run_steps, settings):
    settings.STEP_SECONDS = 0.01
    analyses = [submit_simulated(owner, samples=10**9) for _ in range(5)]
    run_steps(15)
    return analyses


def test_a_small_analysis_behind_five_large_ones_goes_next(
    large_ones, owner, submit_simulated, run_steps
):
    small = submit_simulated(owner)
    run_steps(1)
    small.refresh_from_db()
    assert small.summary is not None


def test_it_runs_to_its_end_before_those_that_have_had_their_share(
    large_ones, owner, submit_simulated, run_steps, settings
):
    settings.STEP_SECONDS = 600
    Analysis.objects.update(seconds_served=10**6)
    small = submit_simulated(owner)
    run_steps(3)
    small.refresh_from_db()
    assert small.status == "finished"


def test_large_ones_take_turns_however_long_each_has_run(large_ones, run_steps):
    for hours, analysis in enumerate(large_ones, start=1):
        Analysis.objects.filter(pk=analysis.pk).update(seconds_served=3600 * hours)
    turns = Counter()
    for _ in range(10):
        turns[Step.objects.waiting().in_fair_order().first().analysis_id] += 1
        run_steps(1)
    assert sorted(turns.values()) == [2] * 5
