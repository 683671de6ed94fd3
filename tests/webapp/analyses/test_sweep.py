import os
from datetime import timedelta

from django.utils import timezone

from webapp.analyses import overview
from webapp.analyses.disk import bytes_under
from webapp.analyses.models import Analysis, Step, Worker
from webapp.analyses.sweep import sweep

AN_HOUR_AGO = timezone.now() - timedelta(hours=1)


def test_a_replaced_result_stays_for_its_readers_and_then_goes(finished, run_steps, settings):
    settings.LEASE_SECONDS = 1800
    earlier = finished.result.folder
    finished.resume(100)
    run_steps()
    sweep()
    assert earlier.exists()

    Analysis.objects.update(last_served=AN_HOUR_AGO)
    sweep()
    finished.refresh_from_db()
    assert {folder.name for folder in earlier.parent.iterdir()} == {
        finished.hypotheses,
        finished.results,
    }
    assert finished.size_bytes == bytes_under(finished.folder)


def test_files_that_this_database_does_not_know_are_left_alone(finished):
    Analysis.objects.all().delete()
    sweep()
    assert finished.result.downloads["results.tsv"].exists()


def test_only_abandoned_uploads_are_removed(db, settings):
    old, new = settings.FILE_UPLOAD_TEMP_DIR / "old", settings.FILE_UPLOAD_TEMP_DIR / "new"
    old.touch()
    new.touch()
    os.utime(old, (0, 0))
    sweep()
    assert (old.exists(), new.exists()) == (False, True)


def test_the_administrator_sees_the_queue_and_who_is_alive(owner, submit_simulated):
    first, second = submit_simulated(owner), submit_simulated(owner)
    assert not overview.any_worker_alive()
    for name in ("busy", "silent"):
        Worker.beat(name, 1, 1)
    Worker.objects.filter(name="silent").update(seen=AN_HOUR_AGO)
    Step.objects.claim_next("busy")

    assert overview.any_worker_alive()
    assert [(a, a.is_held) for a in overview.queue()] == [(first, True), (second, False)]
    assert [(w.is_alive, w.is_busy) for w in overview.workers()] == [(True, True), (False, False)]
