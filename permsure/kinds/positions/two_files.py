"""The position test from a file of regions and a file of marks."""

import numpy as np
import polars as pl

from permsure.errors import InputError
from permsure.hypotheses import Hypotheses, Reading
from permsure.kinds.kind import InputFile
from permsure.kinds.positions.mark_index import MarkIndex, marks_inside
from permsure.kinds.positions.selection import Selection, merged_into
from permsure.kinds.positions.settings import PositionSettings
from permsure.readers.chromosomes import chromosome_keys
from permsure.readers.intervals import IntervalOptions, MarkFile, RegionFile
from permsure.readers.names import date_warnings
from permsure.readers.strands import strand_warnings
from permsure.wording import counted, quoted, some

_NOTABLE_SHARE = 0.1  # below this, chromosomes that one file lacks are just its odd scaffolds


def read_two_files(
    regions_file: InputFile, marks_file: InputFile, settings: PositionSettings
) -> Hypotheses:
    """Give each mark to every region that contains it."""
    # Both are opened before either is read, so that a wrong file is refused at once.
    region_reader = RegionFile(regions_file, _options("regions", settings))
    mark_reader = MarkFile(
        marks_file, _options("marks", settings), use_summits=settings.mark_position == "summit"
    )
    regions = region_reader.read()
    marks = MarkIndex(regions["chrom"], mark_reader.blocks())
    if not len(marks):
        raise InputError(
            f"no chromosome is in both files. This one has {some(marks.unmatched)}, and "
            f"{regions_file.name} has {some(regions['chrom'].unique(maintain_order=True))}. "
            "Are they of the same species and assembly, with the chromosome in the right column?",
            file=marks_file.name,
        )
    regions = marks.locate(regions).with_columns(
        merged_into("origin", "start", "end", "strand"), span=pl.col("end") - pl.col("start") - 1
    )
    files = [region_reader.describe(), mark_reader.describe()]
    slips = _swap_warnings(regions, marks, regions_file.name, marks_file.name)
    if files[0].sha256 == files[1].sha256:
        slips = ["The same file was given as the regions and as the marks."]
    selection = Selection(regions, settings, regions_file.name, slips)

    reading = Reading(
        files=files,
        facts=[
            f"Marks that fall in a region: {marks_inside(regions):,} of {marks.count:,}; "
            f"in a tested region: {marks_inside(selection.tested):,}.",
            f"A mark's position is its {settings.mark_position}.",
        ],
        warnings=slips + strand_warnings(selection.tested["strand"], regions_file.name),
    )
    if repeats := marks.repeats():
        reading.facts.append(
            f"At the same position as an earlier mark, and kept: {counted(repeats, 'mark')}."
        )
    _compare_chromosomes(regions, marks, reading)
    for table in (region_reader.table, mark_reader.table):
        reading.facts += table.facts
        reading.warnings += table.warnings
    reading.warnings += date_warnings(regions["region"], regions_file.name)
    return selection.hypotheses(marks.offsets(selection.tested, selection.bounds), reading)


def _options(role: str, settings: PositionSettings) -> IntervalOptions:
    return IntervalOptions(
        role,
        columns=getattr(settings, f"{role}_columns"),
        coordinates=getattr(settings, f"{role}_coordinates"),
        feature_type=settings.feature_type,
    )


def _swap_warnings(
    regions: pl.DataFrame, marks: MarkIndex, regions_name: str, marks_name: str
) -> list[str]:
    typical = float(np.median(regions["span"].to_numpy())) + 1
    if marks.typical_length <= typical:
        return []
    return [
        f"The two files may be swapped: the regions in {regions_name} are typically "
        f"{counted(round(typical), 'base')} long, and the marks in {marks_name} "
        f"{round(marks.typical_length):,}. The regions, such as genes, come first."
    ]


def _compare_chromosomes(regions: pl.DataFrame, marks: MarkIndex, reading: Reading) -> None:
    """Say which names were matched, and what lies on chromosomes that only one file has."""
    names = regions["chrom"].unique(maintain_order=True)
    keys = chromosome_keys(names)
    mark_names = pl.Series(list(marks.matched))
    mark_keys = chromosome_keys(mark_names)
    first_name = dict(zip(keys.reverse(), names.reverse(), strict=True))
    pairs = dict.fromkeys(
        f"{quoted(name)} with {quoted(first_name[key])}"
        for name, key in zip([*mark_names, *names], [*mark_keys, *keys], strict=True)
        if name != first_name[key]
    )
    if pairs:
        more = f" and {len(pairs) - 3:,} more" if len(pairs) > 3 else ""
        reading.facts.append(
            f"Chromosome names that differ were matched: {', '.join(list(pairs)[:3])}{more}."
        )

    bare = names.filter(~keys.is_in(mark_keys.implode()))
    for count, total, what, chroms in (
        (
            marks.count - len(marks),
            marks.count,
            "Marks on chromosomes that have no region",
            list(marks.unmatched),
        ),
        (
            int(regions["chrom"].is_in(bare.implode()).sum()),
            regions.height,
            "Regions on chromosomes that have no mark",
            list(bare),
        ),
    ):
        sentence = f"{what}: {count:,} of {total:,}, on {some(chroms)}."
        if count > _NOTABLE_SHARE * total:
            reading.warnings.append(f"{sentence} Check that both files cover the same genome.")
        elif count:
            reading.facts.append(sentence)
