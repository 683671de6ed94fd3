"""What the downloads of a result share, worked out once."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from permsure.reports.narrative import Narrative, narrate
from permsure.reports.sets import DecisionSet, members
from permsure.result import Result


@dataclass(frozen=True)
class Contents:
    result: Result

    @cached_property
    def table(self) -> pl.DataFrame:
        """The rows of results.tsv."""
        return self.result.to_frame()

    @cached_property
    def sets(self) -> dict[DecisionSet, pl.DataFrame]:
        """The same rows by set, in input order."""
        return {each: self.table.filter(inside) for each, inside in members(self.result).items()}

    @cached_property
    def narrative(self) -> Narrative:
        return narrate(self.result)
