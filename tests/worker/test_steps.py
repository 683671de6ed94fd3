"""Claims and failures, with the moment of each mishap chosen exactly."""

import errno

import pytest

from tests.support.examples import QUICK, command_line_results, stored_results
from webapp.analyses.models import Action, Analysis, Step
from worker import steps


@pytest.fixture
def meanwhile(monkeypatch):
    """Have something happen between the work of an action and its commit, a number of times."""

    def arrange(action, mishap, times=1):
        work, left = steps.ACTIONS[action], [mishap] * times

        def disturbed(job):
            commit = work(job)
            if left:
                left.pop()()
            return commit

        monkeypatch.setitem(steps.ACTIONS, action, disturbed)

    return arrange


def raising(fault):
    def mishap():
        raise fault

    return mishap


def test_a_step_has_one_holder_until_its_lease_ends(owner, submit_simulated):
    submit_simulated(owner)
    first = Step.objects.claim_next("first")
    assert Step.objects.claim_next("second") is None
    assert first.renew_lease()
    Step.objects.update(lease_until="2000-01-01T00:00Z")
    assert Step.objects.claim_next("second").pk == first.pk
    assert not first.renew_lease()


@pytest.mark.parametrize("action", [Action.READ, Action.ADVANCE, Action.PUBLISH])
def test_a_worker_that_was_taken_over_changes_nothing(
    owner, submit_simulated, run_steps, meanwhile, action
):
    analysis, rows = submit_simulated(owner), []

    def take_over():
        Step.objects.update(lease_until=None)
        run_steps(worker="other")
        rows.append(Analysis.objects.values("hypotheses", "checkpoint", "results", "ended").get())

    meanwhile(action, take_over)
    run_steps()
    assert Analysis.objects.filter(status="finished", **rows[0]).exists()
    assert stored_results(analysis) == command_line_results(**QUICK)


def test_cancelling_during_a_step_wins(owner, submit_simulated, run_steps, meanwhile):
    analysis = submit_simulated(owner)
    meanwhile(Action.ADVANCE, analysis.cancel)
    run_steps()
    analysis.refresh_from_db()
    assert (analysis.status, analysis.summary["undecided"]) == ("cancelled", 200)


def test_deleting_during_a_step_leaves_no_file(owner, submit_simulated, run_steps, meanwhile):
    analysis = submit_simulated(owner)

    def delete_while_it_writes():
        analysis.delete_with_files()
        analysis.step_folder("late").mkdir(parents=True)

    meanwhile(Action.PUBLISH, delete_while_it_writes)
    run_steps()
    assert not analysis.folder.exists()


def test_a_passing_crash_goes_unnoticed(owner, submit_simulated, run_steps, meanwhile):
    analysis = submit_simulated(owner)
    meanwhile(Action.ADVANCE, raising(MemoryError()), times=2)
    run_steps()
    assert stored_results(analysis) == command_line_results(**QUICK)


@pytest.mark.parametrize(
    ("fault", "times", "words"),
    [
        (ZeroDivisionError("a secret path"), 3, "failed 3 times: it met an error (ZeroDivision"),
        (BaseException("a panic"), 3, "failed 3 times"),
        (OSError(errno.EDQUOT, "Disk quota exceeded"), 1, "disk is full"),
    ],
)
def test_a_lasting_fault_fails_clearly_and_can_be_retried(
    owner, submit_simulated, run_steps, meanwhile, fault, times, words
):
    analysis = submit_simulated(owner)
    meanwhile(Action.PUBLISH, raising(fault), times)
    run_steps()
    analysis.refresh_from_db()
    assert analysis.status == "failed"
    assert words in analysis.failure.message
    assert "secret" not in analysis.failure.message

    analysis.retry()
    assert run_steps() == 1
    assert stored_results(analysis) == command_line_results(**QUICK)
