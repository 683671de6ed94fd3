import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.known_p import finish, rounds, start
from permsure.engine.lai import lai_interval
from permsure.engine.rounds import Tally
from permsure.engine.schedule import round_of

P = np.linspace(0, 0.6, 200)


@pytest.mark.parametrize(
    ("options", "shares"),
    [
        ({}, 201),
        ({"threshold_interval": "bernstein"}, 201),
        ({"threshold_interval": "plug-in"}, 200),
        ({"threshold": "fixed"}, 200),
        ({"threshold": "storey"}, 200),
    ],
)
def test_epsilon_is_split_among_the_intervals(options, shares):
    result = finish(start(P, samples=15, extra_samples=0, epsilon=0.05, **options))
    expected = lai_interval(result.state.exceedances, result.state.samples, 0.05 / shares)
    assert np.array_equal(result.p, expected)


def test_hoeffdings_interval_spends_by_the_ladder():
    lower, upper, before = 0, 1, 0
    for result in rounds(start(P, samples=1000, extra_samples=0)):
        n = int(result.state.samples[0])
        eta = (n / (n + 1000) - before / (before + 1000)) * 0.01 / 201
        mean, half = result.state.exceedances.mean() / n, math.sqrt(-math.log(eta / 2) / (400 * n))
        lower, upper, before = max(lower, mean - half), min(upper, mean + half), n
        assert result.pi0 == pytest.approx((2 * lower, 2 * upper))
        assert result.threshold == pytest.approx((0.05 / upper, 0.05 / lower))
    assert before == 1000


def test_only_full_rounds_that_reach_a_rung_use_hoeffding():
    result = finish(start(P, samples=100, extra_samples=0))
    algorithm, state, nobody = result.algorithm, result.state, np.zeros(200, bool)

    def notices(samples, climb):
        """Whether a round without one exceedance contradicts the threshold's interval."""
        round = round_of(state, samples, nobody, climb)
        tally = Tally.draw(result.hypotheses.sampler, 0, round)
        tally = replace(tally, exceedances=tally.exceedances * 0)
        return algorithm.update(state, round, tally).alpha_contradicted

    assert notices(np.full(200, 25), 25)
    assert not notices(np.full(200, 24), 24)
    assert not notices(np.full(200, 25), 0)
    assert not notices(25 * (P > 0.1), 25)


def test_exact_p_values_count_towards_the_mean_of_full_rounds():
    result = finish(
        start(P, procedure="hommel", threshold="pounds-cheng", exact_cost=50, samples=20)
    )
    assert result.state.exact.sum() == 100
    mean = result.state.full_exceedances / result.state.full_samples / 200
    assert mean == pytest.approx(0.3, abs=0.002)


def test_bernsteins_interval_is_narrower_where_p_values_are_extreme():
    p = np.repeat([0.001, 0.99], [150, 50])
    hoeffding, bernstein = (
        finish(start(p, extra_samples=0, threshold_interval=interval)).threshold
        for interval in ("hoeffding", "bernstein")
    )
    assert bernstein.lower < 0.1 / (2 * p.mean()) < bernstein.upper
    assert bernstein.upper - bernstein.lower < (hoeffding.upper - hoeffding.lower) / 3


@pytest.mark.parametrize("threshold", ["pounds-cheng", "storey"])
def test_alpha_is_clamped_when_pi0_nears_zero(threshold):
    result = finish(start(np.zeros(100), threshold=threshold, samples=1000))
    assert result.threshold == (1, 1)
    assert result.pi0.lower <= result.pi0.upper < 0.1
    assert result.rejected.all()


def test_a_faulty_sampler_is_reported_and_the_sets_stay_nested():
    result = finish(start([0.5, 0.0], samples=100, extra_samples=0, procedure="hommel", level=0.01))
    result.hypotheses.sampler.p[:] = 0
    later = finish(result.extended(10**5))
    assert later.summary()["contradicted"]
    assert "Do not rely" in later.warnings[0]
    assert "h0" in later.warnings[0]
    assert result.p.lower[0] <= later.p.lower[0] <= later.p.upper[0] <= result.p.upper[0]
