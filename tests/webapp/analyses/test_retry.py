import pytest

from tests.support.examples import uploads
from webapp.analyses.refusals import WrongStateError
from webapp.analyses.submission import submit


def test_columns_can_be_chosen_without_uploading_again(owner, run_steps):
    table = b"what,hits_a,out_of_b\nA,0,1000\nB,700,1000\n"
    analysis = submit(owner, "counts", uploads({"table": ("counts.csv", table)}), {})
    run_steps()
    analysis.refresh_from_db()
    choice = analysis.failure.choice
    assert choice.header == ["what", "hits_a", "out_of_b"]

    analysis.retry({choice.option: "region=1,exceedances=2,samples=3"})
    assert (analysis.status, analysis.failure) == ("queued", None)
    run_steps()
    analysis.refresh_from_db()
    rows = [(row["region"], row["decision"]) for row in analysis.result.rows[:]]
    assert rows == [("A", "rejected"), ("B", "non-rejected")]


def test_settings_cannot_change_once_sampling_has_begun(
    owner, submit_simulated, run_steps, settings
):
    analysis = submit_simulated(owner)
    run_steps(1)
    settings.MIN_FREE_BYTES = 10**18
    run_steps()
    with pytest.raises(WrongStateError, match="Rerun"):
        analysis.retry({"epsilon": 0.5})


def test_only_a_failure_can_be_retried(finished):
    with pytest.raises(WrongStateError):
        finished.retry()
