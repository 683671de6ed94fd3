import pytest

from permsure.errors import SettingsError
from tests.support.examples import QUICK, command_line_results, stored_results
from webapp.analyses.refusals import WrongStateError


def test_it_gives_what_permsure_continue_gives(finished, run_steps):
    before = stored_results(finished)
    assert finished.can_continue
    finished.resume("1e4")
    assert (finished.status, stored_results(finished)) == ("queued", before)
    run_steps()
    assert stored_results(finished) == command_line_results(continued=10_000, **QUICK) != before


def test_forecasts_are_ready_beforehand(finished):
    forecasts = finished.result.forecasts
    assert [forecast["extra_samples"] for forecast in forecasts] == [10**3, 10**4, 10**5, 10**6]
    assert all(forecast["seconds"] > 0 for forecast in forecasts)
    assert forecasts[-1]["undecided"] < finished.summary["undecided"]


def test_a_second_click_adds_nothing(finished):
    finished.resume(1000)
    with pytest.raises(WrongStateError):
        finished.resume(1000)


@pytest.mark.parametrize("budget", ["", "-1", "many", "1e40"])
def test_the_budget_must_be_a_count(finished, budget):
    with pytest.raises(SettingsError, match="extra_samples"):
        finished.resume(budget)


def test_another_tools_counts_cannot_be_continued(owner, submit_simulated, run_steps):
    analysis = submit_simulated(owner, "counts")
    run_steps()
    with pytest.raises(WrongStateError, match="another tool"):
        analysis.resume(1000)
    assert not analysis.can_continue
