"""A matrix of measurements: a row for each region, and a column for each specimen."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from permsure.arrays import Floats
from permsure.errors import InputError
from permsure.hypotheses import FileReading
from permsure.readers import columns as headings
from permsure.readers import coordinates, limits
from permsure.readers.columns import ColumnFinder, heading_key
from permsure.readers.names import date_warnings
from permsure.readers.numbers import MISSING, is_number
from permsure.readers.rows import Rows, detached
from permsure.readers.sample_sheet import SampleSheet, loose_name
from permsure.readers.strands import is_strand, read_strands
from permsure.readers.table import SHOWN_ROWS, NamedFile, open_table
from permsure.wording import counted, quoted, some

PARTS = ("name", "chrom", "start", "end", "strand")
MAX_VALUES = 100_000_000  # regions times specimens

_LOCATION = PARTS[1:4]
_HEADINGS = {
    "chrom": headings.CHROM,
    "start": headings.START,
    "end": headings.END,
    "strand": headings.STRAND,
}
_KNOWN_ANNOTATIONS = {"length", "width", "score"} | {
    key for tiers in (headings.NAME, *_HEADINGS.values()) for key in " ".join(tiers).split()
}
# Totals, and the rows in which HTSeq and STAR count the reads that fell in no gene.
_SUMMARY = (
    r"(?i)^(?:(?:grand )?totals?|sum|__[a-z_]+|N_(?:unmapped|multimapping|noFeature|ambiguous))$"
)
_SHOWN_SPECIMENS = 12


def check_values(count: int, file: str | None) -> None:
    """Refuse more measurements than one analysis can hold."""
    if count > MAX_VALUES:
        raise InputError(
            f"there are more than {MAX_VALUES:,} values (regions times specimens), which is the "
            "limit. Choose a smaller set of regions, without looking at their results.",
            file=file,
        )


class MatrixFile:
    """A matrix whose top has been seen, and whose header is found by the sheet's names."""

    def __init__(self, file: NamedFile, sheet: SampleSheet) -> None:
        self.table = open_table(file, sheet.heads_a_matrix)
        self._sheet = sheet
        self._listed: list[int] = []
        self._understood = pl.DataFrame()
        self._date_warnings: list[str] = []
        if sheet.named_in(self.table.header) < 2:
            self._refuse_usual_slips()

    def match(self, names: list[str], lines: list[int]) -> list[int | None]:
        """The column of each specimen in the sheet, by name; None where there is none."""
        sheet, header = self._sheet.table.account, self.table.header
        by_name = _positions(header, str)
        rows_by_name = _positions(names, str)
        # Only what has no exact match takes part in the loose matching.
        by_loose_name = _positions(["" if h in rows_by_name else h for h in header], loose_name)
        rows_by_loose_name = _positions(["" if n in by_name else n for n in names], loose_name)

        matched: list[int | None] = []
        for name in names:
            loosely = by_loose_name.get(loose_name(name), [])
            is_unique = len(loosely) == len(rows_by_loose_name.get(loose_name(name), [])) == 1
            columns = by_name.get(name, loosely if is_unique else [])
            if len(columns) > 1:
                raise self.table.account.error(
                    f"columns {columns[0] + 1} and {columns[1] + 1} are both headed "
                    f"{quoted(name)}. Give every specimen a name of its own.",
                    self.table.header_line,
                )
            matched.append(columns[0] if columns else None)
        self._listed = [column for column in matched if column is not None]
        if not self._listed:
            raise sheet.error(
                f"none of its specimens ({some(names)}) heads a column of {self.table.name} "
                f"({some(filter(None, header), 4)}). Specimens are matched by name, so both "
                "files must use the same names."
            )
        for name, rows in rows_by_name.items():
            if len(rows) > 1:
                raise sheet.error(
                    f"{quoted(name)} is also on line {lines[rows[0]]}. List each specimen once.",
                    lines[rows[1]],
                )
        self._report_matches(names, lines, matched)
        return matched

    def read(
        self, specimens: list[int], choice: str | None, declared_coordinates: str
    ) -> tuple[pl.DataFrame, Floats]:
        """The regions, with their coordinates if the file has them, and these columns' values."""
        columns = self._find_annotations(choice)
        found = columns.found
        base = coordinates.first_base(columns, declared_coordinates) if "chrom" in found else 0
        regions, values = [], []
        for rows in self.table.blocks([*found.values(), *specimens]):
            limits.check_hypotheses(self.table.row_count, self.table.name)
            check_values(self.table.row_count * len(specimens), self.table.name)
            regions.append(detached(_regions(rows, found, base)))
            values.append(rows.numbers(specimens, missing=True))

        shown = {
            self.table.header[column]: values[0][:SHOWN_ROWS, index]
            for index, column in enumerate(specimens[:_SHOWN_SPECIMENS])
        }
        first = regions[0].head(SHOWN_ROWS)
        self._understood = pl.DataFrame({**first.to_dict(), **shown})
        every = pl.concat(regions)
        if repeats := every.height - every["region"].n_unique():
            self.table.account.note(
                f"{counted(repeats, 'row')} with the name of an earlier row: each is tested alone."
            )
        self._date_warnings = date_warnings(every["region"], self.table.name)
        return every, np.concatenate(values)

    @property
    def warnings(self) -> list[str]:
        return self.table.warnings + self._date_warnings

    def describe(self) -> FileReading:
        """How the file was read, once it has been."""
        return self.table.describe("matrix", content="Matrix", understood=self._understood)

    def _refuse_usual_slips(self) -> None:
        table, sheet = self.table, self._sheet.table
        if (table.header, table.head) == (sheet.header, sheet.head):
            raise table.account.error(
                "the same table was given as both the matrix and the sample sheet. The sheet is a "
                "second file, with a row for each specimen: its name and its group."
            )
        sheet_headings = set(map(loose_name, filter(None, sheet.header)))
        for cells in list(zip(*table.head, strict=True))[:5]:
            names = [cell for cell in cells if not is_number(cell)]
            if len(sheet_headings & set(map(loose_name, names))) >= 2:
                raise table.account.error(
                    f"this looks like the sample sheet, and {sheet.name} like the matrix. Are "
                    "the two files swapped? The matrix comes first."
                )
            if self._sheet.named_in(names) >= max(2, len(cells) / 2):
                raise table.account.error(
                    "the specimens are in rows here. Transpose the table, so that it has a row "
                    "for each region and a column for each specimen."
                )

    def _report_matches(
        self, names: list[str], lines: list[int], matched: list[int | None]
    ) -> None:
        sheet, header = self._sheet.table.account, self.table.header
        renamed = [
            (name, header[column])
            for name, column in zip(names, matched, strict=True)
            if column is not None and header[column] != name
        ]
        if renamed:
            sheet.note(
                f"{counted(len(renamed), 'name')} matched a column of {self.table.name} that is "
                f"spelled a little differently, as {quoted(renamed[0][0])} did "
                f"{quoted(renamed[0][1])}."
            )
        absent = [index for index, column in enumerate(matched) if column is None]
        unlisted = [header[column] for column in self._unlisted_specimens()]
        if absent and unlisted:
            name = names[absent[0]]
            raise sheet.error(
                f"{quoted(name) if name else 'a specimen without a name'} heads no column of "
                f"{self.table.name}, and this sheet lacks that file's {some(unlisted)}. Correct "
                "the name, or remove the line to leave the specimen out.",
                lines[absent[0]],
            )
        if absent:
            sheet.warn(
                f"left out {counted(len(absent), 'specimen')} that {self.table.name} has no "
                f"column for: {some(names[index] for index in absent)}."
            )
        if unlisted:
            self.table.account.warn(
                f"left out {counted(len(unlisted), 'column')} of numbers that {sheet.name} does "
                f"not list: {some(unlisted)}."
            )

    def _unlisted_specimens(self) -> list[int]:
        """Columns of numbers that are neither in the sheet nor a description of the regions."""
        listed, header = set(self._listed), self.table.header
        return [
            column
            for column in range(self.table.width)
            if column not in listed
            and heading_key(header[column]) not in _KNOWN_ANNOTATIONS
            and self._holds_numbers(column)
            and not (column == 0 and self._holds_identifiers(column))
        ]

    def _holds_numbers(self, column: int) -> bool:
        cells = [row[column] for row in self.table.head if row[column].lower() not in MISSING]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def _holds_identifiers(self, column: int) -> bool:
        cells = [row[column] for row in self.table.head]
        return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)

    def _find_annotations(self, choice: str | None) -> ColumnFinder:
        columns = ColumnFinder(
            self.table,
            _HEADINGS,
            required=[],
            optional=PARTS,
            option="matrix_columns",
            choice=choice,
        )
        found = columns.found
        columns.by_heading(*_HEADINGS)
        for part, column in list(found.items()):
            if part not in columns.chosen and not self._suits(columns, part, column):
                del found[part]
        if not all(part in found for part in _LOCATION):
            if any(part in found and part in columns.chosen for part in _LOCATION):
                columns.require(*_LOCATION, hint="Coordinates need all three.")
            for part in _HEADINGS:
                found.pop(part, None)

        specimens = {*self._listed, *self._unlisted_specimens()}
        others = [c for c in columns.unused() if c not in specimens and any(columns.values(c))]
        if columns.is_open("name"):
            words = [column for column in others if not self._holds_numbers(column)]
            numbers = [column for column in others if column == 0 and "chrom" not in found]
            if words or numbers:
                found["name"] = (words or numbers)[0]
        if found:
            columns.report()
        if not found.keys() & {"name", "chrom"}:
            self.table.account.note("no column names the regions, so they are named by their line.")
        if unused := [column for column in others if column not in found.values()]:
            titles = (self.table.header[column] or f"column {column + 1}" for column in unused)
            self.table.account.note(f"not used: {some(titles, 8)}.")
        return columns

    def _suits(self, columns: ColumnFinder, part: str, column: int) -> bool:
        """Whether a column holds one plain value of the part; featureCounts lists every exon's."""
        if column in self._listed:
            return False
        if part in ("start", "end"):
            return not np.isnan(coordinates.first_numbers(columns, column)).any()
        return part == "chrom" or all(map(is_strand, columns.values(column)))


def _positions(names: Sequence[str], key: Callable[[str], str]) -> dict[str, list[int]]:
    """Where each name stands. Empty names stand nowhere."""
    positions = defaultdict(list)
    for index, name in enumerate(names):
        if name:
            positions[key(name)].append(index)
    return dict(positions)


def _regions(rows: Rows, found: dict[str, int], base: int) -> pl.DataFrame:
    regions = pl.DataFrame({"region": "line " + rows.cells["line"].cast(pl.String)})
    if "chrom" in found:
        starts, ends = coordinates.read_coordinates(rows, [found["start"], found["end"]], base)
        coordinates.check_order(rows, starts, ends)
        regions = regions.with_columns(
            chrom=rows.text(found["chrom"]),
            start=starts - base,
            end=ends,
            strand=read_strands(rows, found["strand"]) if "strand" in found else pl.lit("."),
        ).with_columns(region=pl.format("{}:{}-{}", "chrom", "start", "end"))
    if "name" not in found:
        return regions
    names = rows.text(found["name"])
    rows.remark(names == "", "a region has no name, and was named by its place.", is_warning=False)
    rows.remark(
        names.str.contains(_SUMMARY),
        "a row looks like a total, but was tested as a region. If it is none, remove it.",
        is_warning=True,
    )
    return regions.with_columns(region=names.zip_with(names != "", regions["region"]))
