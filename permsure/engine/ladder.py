"""The ladder: the numbers of samples per hypothesis at which full rounds are evaluated."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

GROWTH = 1.25
_LOWEST = 10


@dataclass(frozen=True)
class Ladder:
    """n_1 < n_2 < …: doubling up to `samples`, then growing by a quarter.

    The rungs follow from the run's first `samples` alone. Hoeffding's inequality holds at a number
    of samples fixed in advance, so nothing that a run observes may move them. Saved runs continue
    on this ladder and this spending: neither can change without a new checkpoint format.
    """

    samples: int

    def __iter__(self) -> Iterator[int]:
        halves = [self.samples]
        while halves[-1] >= 2 * _LOWEST:
            halves.append((halves[-1] + 1) // 2)
        yield from reversed(halves)
        n = self.samples
        while True:
            n += (n + 3) // 4
            yield n

    def above(self, n: int) -> int:
        """The lowest rung above n."""
        return next(rung for rung in self if rung > n)

    def share(self, n: int) -> float:
        """ν(n_j) − ν(n_(j−1)) with ν(n) = n/(n + samples), if n is the rung n_j; else 0.

        The shares of all rungs add up to 1.
        """
        below = max(takewhile(lambda rung: rung < n, self), default=0)
        if self.above(below) != n:
            return 0.0
        s = self.samples
        return s * (n - below) / ((n + s) * (below + s))
