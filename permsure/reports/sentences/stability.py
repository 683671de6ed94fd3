"""What a stability study found."""

import polars as pl

from permsure.reports.numbers import count_text

# The methods that report three sets under the error bound. The others report two, without it.
IS_GUARANTEED = pl.col("method").str.to_lowercase().str.starts_with("improved")

DEFINITION = (
    "A region is randomly classified if it was rejected in more than 1% of the reruns and "
    "non-rejected in more than 1% of them."
)


def stability_sentence(table: pl.DataFrame, repeats: int) -> str:
    """The range of the randomly classified counts, without the guarantee and with it."""
    plain, improved = (
        _range(table.filter(rows)["randomly_classified"].to_list())
        for rows in (~IS_GUARANTEED, IS_GUARANTEED)
    )
    return (
        f"Over {count_text(repeats, 'rerun')} with different seeds, {plain} flipped between "
        f"rejected and non-rejected under the methods without a guarantee, and {improved} under "
        "the improved method, which leaves a region undecided rather than guess."
    )


def _range(counts: list[float]) -> str:
    fewest, most = round(min(counts)), round(max(counts))
    if most == 0:
        return "no region"
    return count_text(most, "region") if fewest == most else f"from {fewest:,} to {most:,} regions"
