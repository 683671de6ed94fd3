import csv
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from permsure.engine.lai import lai_interval, samples_to_exclude

counts = st.integers(1, 10**13).flatmap(
    lambda n: st.tuples(st.integers(0, n) | st.integers(max(n - 5, 0), n), st.just(n))
)
betas = st.floats(-100, -0.001).map(lambda exponent: 10**exponent)


def test_agrees_with_the_reference_and_never_lies_inside_it(shared):
    with (shared / "reference/lai.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) > 50
    for row in rows:
        found = lai_interval([int(row["exceedances"])], [int(row["samples"])], float(row["beta"]))
        lower, upper = float(found.lower[0]), float(found.upper[0])
        assert Decimal(lower) <= Decimal(row["lower"]), row
        assert Decimal(upper) >= Decimal(row["upper"]), row
        expected = float(row["lower"]), float(row["upper"])
        assert (lower, upper) == pytest.approx(expected, rel=1e-10, abs=0), row


@given(counts, betas)
def test_the_ends_are_roots_of_lais_equation(count, beta):
    x, n = count
    (lower,), (upper,) = lai_interval([x], [n], beta)
    assert 0 <= lower <= x / n <= upper <= 1
    assert (lower == 0) == (x == 0)
    for end, inward in (lower, 1 + 1e-9), (upper, 1 - 1e-9):
        if 0 < end < 1:
            assert (n + 1) * binom.pmf(x, n, end) <= beta
            inside = np.clip(x / n, *sorted((end, end * inward)))
            assert (n + 1) * binom.pmf(x, n, inside) >= beta


def test_without_samples_a_p_value_may_be_anything():
    assert np.array_equal(lai_interval([0], [0], 0.01), [[0], [1]])


@pytest.mark.parametrize("p", [0.003, 0.1, 0.5, 0.97])
def test_the_exact_chance_of_ever_missing_is_under_beta(p):
    beta, alive = 0.2, np.ones(1)
    for n in range(1, 1500):
        alive = np.convolve(alive, [1 - p, p])
        lower, upper = lai_interval(np.arange(n + 1), np.full(n + 1, n), beta)
        alive[(p < lower) | (p > upper)] = 0
    assert 0 < 1 - alive.sum() < beta


@pytest.mark.parametrize(("p", "cut"), [(0.0, 1e-4), (0.009, 0.01), (0.2, 0.1), (1.0, 0.9)])
def test_the_planned_samples_bring_the_interval_to_the_cut(p, cut):
    n = samples_to_exclude(np.array([p]), np.array([cut]), 1e-6)
    lower, upper = lai_interval(p * n, n, 1e-6)
    assert (upper if p < cut else lower)[0] == pytest.approx(cut, rel=1e-3)
