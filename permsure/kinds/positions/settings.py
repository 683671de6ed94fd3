"""The position test's own options."""

from typing import Any

from pydantic import ValidationInfo, field_validator

from permsure.options import WholeNumber, option
from permsure.readers import intervals, position_table
from permsure.readers.annotation import GENE
from permsure.readers.columns import parse_choice
from permsure.readers.coordinates import AUTO, ONE_BASED, ZERO_BASED
from permsure.settings import SamplingSettings

_PARTS = {
    "regions_columns": intervals.REGION_PARTS,
    "marks_columns": intervals.MARK_PARTS,
    "table_columns": position_table.PARTS,
}


def _columns_option(role: str, example: str) -> Any:
    return option(
        None,
        f"Columns of the {role} file",
        f"Needed only if we cannot tell them apart: each part and its column, as in {example}.",
        group="reading",
        max_length=1000,
    )


def _coordinates_option(role: str) -> Any:
    return option(
        AUTO,
        f"Coordinates in the {role} file",
        "Whether a chromosome's first base is 0, as in BED, or 1, as in GTF and Bioconductor.",
        group="reading",
        choices={
            AUTO: "Tell from the format",
            ZERO_BASED: "From 0, without the end (BED)",
            ONE_BASED: "From 1, with the end (GTF)",
        },
    )


class PositionSettings(SamplingSettings):
    """The settings of a position test."""

    alternative: str = option(
        "less",
        "Look for marks that lie",
        "Where in a region the marks must gather for it to count; the start follows the strand.",
        group="test",
        choices={
            "less": "Near the start",
            "greater": "Near the end",
            "two-sided": "Near either the start or the end",
        },
    )
    min_marks: WholeNumber = option(
        10,
        "Fewest marks in a region",
        "A region with fewer marks than this is listed, but not tested.",
        group="test",
        ge=1,
        le=10**9,
    )
    mark_position: str = option(
        "midpoint",
        "Position of a mark",
        "The one base that stands for a peak: its middle, or the summit in a narrowPeak file.",
        group="reading",
        choices={"midpoint": "Its midpoint", "summit": "Its summit"},
    )
    feature_type: str = option(
        GENE,
        "Feature type",
        "Which rows of a GTF or GFF3 file to use, such as gene, transcript or exon.",
        group="reading",
        max_length=100,
    )
    regions_columns: str | None = _columns_option("regions", "chrom=1,start=2,end=3,strand=5")
    marks_columns: str | None = _columns_option("marks", "chrom=2,start=3,end=4")
    table_columns: str | None = _columns_option("table", "region=1,position=2")
    regions_coordinates: str = _coordinates_option("regions")
    marks_coordinates: str = _coordinates_option("marks")
    table_coordinates: str = _coordinates_option("table")

    @field_validator("feature_type")
    @classmethod
    def _trimmed(cls, value: str) -> str:
        return value.strip()

    @field_validator(*_PARTS)
    @classmethod
    def _names_known_parts(cls, value: str | None, info: ValidationInfo) -> str | None:
        if value is not None:
            parse_choice(value, _PARTS[str(info.field_name)])
        return value
