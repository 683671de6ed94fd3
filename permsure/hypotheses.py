"""What a reader hands to the engine, and its account of how it got there."""

from dataclasses import dataclass, field

import polars as pl
from pydantic import BaseModel

from permsure.engine.sampler import Sampler


class FileReading(BaseModel):
    """How one file was understood. `role` is its `FileRole.name`."""

    role: str
    name: str
    sha256: str
    format: str
    rows: int
    header: list[str]
    first_rows: list[list[str]]


class Reading(BaseModel):
    """What we read, in whole sentences. Warnings are shown beside the answer itself."""

    files: list[FileReading] = []
    facts: list[str] = []
    warnings: list[str] = []


def _nothing_left_out() -> pl.DataFrame:
    return pl.DataFrame(schema={"region": pl.String, "reason": pl.String})


@dataclass(frozen=True)
class Hypotheses:
    """The hypotheses of one analysis, in input order.

    Attributes
    ----------
    kind
        `positions`, `measurements`, `counts`, or `custom` for a user's own sampler.
    table
        A row per hypothesis: `region`, the other columns that `results.tsv` has up to `statistic`,
        and after those any more that describe it, such as `effect`. Without a sampler it holds
        the `exceedances` and `samples` that another tool drew.
    left_out
        The regions that were merged or not tested: `region` first, `reason` last.
    """

    kind: str
    table: pl.DataFrame
    sampler: Sampler | None
    reading: Reading = field(default_factory=Reading)
    left_out: pl.DataFrame = field(default_factory=_nothing_left_out)

    def __len__(self) -> int:
        return self.table.height
