"""The second phase: extra samples, only where they can still change the answer."""

import math
from dataclasses import dataclass

import numpy as np

from permsure.arrays import Bools, Floats
from permsure.engine.rounds import Round
from permsure.engine.schedule import Schedule, round_of
from permsure.engine.state import State
from permsure.procedures.stepwise import Stepwise
from permsure.schedules.outlook import Outlook, Plan, narrowed_alpha

HORIZON = 4.0
RESERVE = 0.8
GROW = 1.0
STEP = 0.6
LEAST = 0.02
BALANCE = 1.0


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
        horizon = min(self.remaining * RESERVE, self.spent * HORIZON)
        alpha = narrowed_alpha(
            self.algorithm, state, math.sqrt(self.spent / (self.spent + horizon))
        )
        outlook = Outlook(self.algorithm, state, alpha, self.sampler.exact_cost)
        plan = outlook.within(horizon)
        more, enumerate = self._first_step(outlook, plan, allowance)
        if not more.any():
            return None
        samples, enumerated = np.zeros(len(state), np.int64), np.zeros(len(state), np.bool_)
        samples[outlook.rows], enumerated[outlook.rows] = more, enumerate
        return round_of(state, samples, enumerated)

    def _first_step(self, outlook: Outlook, plan: Plan, allowance: int) -> tuple[Floats, Bools]:
        n = outlook.samples
        more = np.minimum(
            np.maximum(plan.more * STEP, np.minimum(plan.more, n * 0.05)), np.maximum(n * GROW, 16)
        )
        enumerate = plan.enumerate & (plan.more <= np.maximum(n * GROW * 2, 16))
        more = np.where(enumerate, plan.more, more)
        if not more.any():
            more = np.where(outlook.exact, 0, np.maximum(n, 1) * LEAST)
        least = min(LEAST * min(self.spent, n.sum()), self.remaining)
        total = math.fsum(more.tolist())
        if 0 < total < least and not enumerate.any():
            more = more * (least / total)
        more = np.ceil(more)
        enumerate &= np.cumsum(more * enumerate) <= allowance
        left = allowance - (more * enumerate).sum()
        sampled = np.where(enumerate, 0, more)
        if sampled.sum() > left:
            sampled = np.diff(np.floor(np.cumsum(sampled) * (left / sampled.sum())), prepend=0)
        return np.where(enumerate, more, sampled), enumerate
