import pytest

from webapp.analyses import limits, overview
from webapp.analyses.models import Analysis
from webapp.analyses.refusals import OverLimitError
from webapp.analyses.submission import rerun


def limit(member, **values):
    vars(member).update(values)
    member.save()


def test_running_analyses(finished, owner, submit_simulated, run_steps, settings):
    limit(owner, max_running=1)
    submit_simulated(owner)
    folders = set((settings.DATA_DIR / "analyses").iterdir())
    for more in (
        lambda: submit_simulated(owner),
        lambda: rerun(finished, owner, {}),
        lambda: finished.resume(10),
        lambda: finished.start_study(2),
    ):
        with pytest.raises(OverLimitError, match="running analyses is 1"):
            more()
    assert set((settings.DATA_DIR / "analyses").iterdir()) == folders
    run_steps()
    finished.start_study(2)
    with pytest.raises(OverLimitError):
        submit_simulated(owner)


def test_one_members_limit_does_not_count_anothers(owner, make_member, submit_simulated):
    submit_simulated(owner)
    submit_simulated(make_member("member", max_running=1))
    assert Analysis.objects.count() == 2


def test_samples_are_checked_once_the_regions_are_counted(owner, submit_simulated, run_steps):
    limit(owner, max_samples=200 * 1000)
    analysis = submit_simulated(owner, samples=500, extra_samples=501)
    run_steps()
    analysis.refresh_from_db()
    assert analysis.failure.reason == "limit"
    assert "at most 1,000 per region" in analysis.failure.message

    analysis.retry({"extra_samples": 0})
    run_steps()
    with pytest.raises(OverLimitError, match="at most 500 per region"):
        analysis.resume(501)
    with pytest.raises(OverLimitError):
        analysis.start_study(3)
    analysis.resume(500)


def test_storage_counts_results_and_is_freed_by_deleting(finished, owner, submit_simulated):
    inputs = sum(file.path.stat().st_size for file in finished.input_files.values())
    used = limits.storage_used(owner)
    assert used > inputs + finished.result.downloads["report.html"].stat().st_size
    assert overview.disk_use().analyses == overview.members().get().storage_bytes == used

    limit(owner, max_storage_bytes=used + inputs - 1)
    with pytest.raises(OverLimitError, match="Delete some"):
        submit_simulated(owner)
    finished.delete_with_files()
    submit_simulated(owner)
