"""What a stability study found."""

import polars as pl

from permsure.stability import RANDOM_SHARE
from permsure.thresholds import INTERVALS
from permsure.wording import counted

# The methods that report three sets under the error bound. The others report two, without it.
_GUARANTEED = pl.col("method").str.starts_with("improved")
_TITLES = {"naive": "Naïve", "mcfdr": "MCFDR", "improved": "Improved"}

DEFINITION = (
    f"A region is randomly classified if it was rejected in more than {RANDOM_SHARE:.0%} of the "
    f"reruns and non-rejected in more than {RANDOM_SHARE:.0%} of them. MCFDR chooses its own "
    "number of permutations, and the mean is shown."
)


def method_title(method: str) -> str:
    """The name on a page of a `method` in the study's table."""
    interval = method.removeprefix("improved-")
    return _TITLES.get(method) or f"Improved ({INTERVALS[interval]})"


def stability_sentence(table: pl.DataFrame, repeats: int) -> str:
    """The range of the randomly classified counts, without the guarantee and with it."""
    plain, improved = (
        _range(table.filter(rows)["randomly_classified"].to_list())
        for rows in (~_GUARANTEED, _GUARANTEED)
    )
    return (
        f"Over {counted(repeats, 'rerun')} with different seeds, {plain} flipped between "
        f"rejected and non-rejected under the methods without a guarantee, and {improved} under "
        "the improved method, which leaves a region undecided rather than guess. A flip counts "
        f"only if each decision came up in more than {RANDOM_SHARE:.0%} of the reruns."
    )


def _range(counts: list[float]) -> str:
    fewest, most = round(min(counts)), round(max(counts))
    if most == 0:
        return "no region"
    return counted(most, "region") if fewest == most else f"from {fewest:,} to {most:,} regions"
