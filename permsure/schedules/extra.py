"""The second phase: extra samples, only where they can still change the answer."""

from dataclasses import dataclass

import numpy as np

from permsure.arrays import Bools, Floats
from permsure.engine.rounds import Round
from permsure.engine.schedule import Schedule, round_of
from permsure.engine.state import State
from permsure.procedures.stepwise import Stepwise
from permsure.schedules.outlook import Outlook, Plan

HORIZON = 2.0
RESERVE = 0.5
RESCUE = 0.6
GROW = 1.0
STEP = 0.6
SMALL = 0.3
LEAST = 0.002
BALANCE = 2.0
IDLE = 0.3


@dataclass(frozen=True)
class Extra(Schedule):
    """Spends what is left of the budget, `remaining`, after `spent` samples."""

    spent: int
    remaining: int

    def next_round(self, state: State, allowance: int) -> Round | None:
        allowance = min(allowance, self.remaining)
        if allowance < 1 or not state.decisions.undecided.any():
            return None
        if not isinstance(self.algorithm.procedure, Stepwise):
            return self._climb(state, np.ones(len(state), dtype=np.bool_), allowance)
        informative = self.algorithm.threshold.rests_on(state.p)
        if self._threshold_is_due(state, informative):
            return self._climb(state, informative, allowance) or self._focus(state, allowance)
        return self._focus(state, allowance)

    def _climb(self, state: State, who: Bools, allowance: int) -> Round | None:
        """A full round for `who`: up to the next rung, or as far towards it as is allowed."""
        who = who & ~state.exact
        if not who.any():
            return None
        n = state.full_samples
        climb = min(self.algorithm.ladder.above(n) - n, allowance // int(np.count_nonzero(who)))
        cheaper = who & ~state.contradicted & (self.sampler.exact_cost <= climb)
        return round_of(state, who * climb, cheaper, climb) if climb else None

    def _threshold_is_due(self, state: State, informative: Bools) -> bool:
        """Whether a sample does more for the threshold than for the undecided p-values."""
        count = np.count_nonzero(informative & ~state.exact)
        if state.alpha.lower == state.alpha.upper or count == 0:
            return False
        open_ = state.decisions.undecided & ~state.exact
        if not open_.any():
            return True
        n = state.full_samples
        if (self.algorithm.ladder.above(n) - n) * count > self.remaining * 0.3:
            return False
        alpha_width = 1 - state.alpha.lower / state.alpha.upper
        p_width = float(np.median(1 - state.p.lower[open_] / state.p.upper[open_]))
        focus = self.spent - n * count + int(state.samples[open_].min()) * np.count_nonzero(open_)
        return bool(n * count * p_width < BALANCE * focus * alpha_width)

    def _focus(self, state: State, allowance: int) -> Round | None:
        outlook = Outlook(self.algorithm, state, state.alpha, self.sampler.exact_cost)
        plan, horizon = self._plan(outlook)
        n = outlook.samples
        more = np.minimum(plan.more, np.maximum(plan.more * STEP, n * SMALL))
        more = np.minimum(more, np.maximum(n * GROW, 16))
        enumerate = plan.enumerate & (plan.more <= np.maximum(2 * n, 16))
        enumerate &= np.cumsum(plan.more * enumerate) <= min(allowance, horizon)
        charge = int(np.ceil(plan.more[enumerate]).sum())
        if not more.any():
            more = (n + 1) * ~outlook.exact * (0.1 if plan.left else 0.01)
        more = np.ceil(more) * ~enumerate
        least = 0 if enumerate.any() or not plan.left else self.spent * LEAST
        total = min(max(more.sum(), least), min(allowance, horizon) - charge)
        samples, enumerated = np.zeros(len(state), np.int64), np.zeros(len(state), np.bool_)
        samples[outlook.rows], enumerated[outlook.rows] = _shared_out(int(total), more), enumerate
        return round_of(state, samples, enumerated) if samples.any() or enumerate.any() else None

    def _plan(self, outlook: Outlook) -> tuple[Plan, int]:
        """The plan to follow, and the most that one round may spend on it."""
        last = self.remaining <= 2 * LEAST * self.spent + len(outlook.rows)
        horizon = self.remaining if last else min(self.remaining * RESERVE, self.spent * HORIZON)
        plan, beyond = outlook.around(horizon)
        if horizon < self.spent * HORIZON and RESCUE:
            bold = outlook.around(self.remaining * 0.9)[0]
            if bold.left < RESCUE * plan.left:
                return bold, self.remaining
        if beyond.cost <= horizon or plan.cost < IDLE * horizon:
            plan = beyond
        return plan, max(int(horizon), 1)


def _shared_out(total: int, weights: Floats) -> Floats:
    """Whole numbers in proportion to `weights`, that add up to `total` unless all weights are 0."""
    running = np.cumsum(weights)
    if total <= 0 or not running[-1]:
        return np.zeros(len(weights))
    return np.diff(np.round(running / running[-1] * total), prepend=0)
