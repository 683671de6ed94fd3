"""A table in any of the forms that people save one in, read once from top to bottom."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Protocol

import polars as pl

from permsure.hypotheses import FileReading
from permsure.readers import layout, limits
from permsure.readers.account import Account
from permsure.readers.cells import SPACES, split_line, unquoted
from permsure.readers.layout import HEAD_ROWS, Row
from permsure.readers.numbers import Notation
from permsure.readers.rows import TOTALS, Rows, is_total
from permsure.readers.source import Source
from permsure.readers.wording import counted, quoted
from permsure.readers.workbook import CELL_BREAK

SHOWN_ROWS = 5
_SHOWN_COLUMNS = 12
_SHOWN_LETTERS = 80
_SEQUENCES = "##FASTA"  # GFF3 may end with the genome's sequence

_TEXT = pl.col("text")
_IS_COMMENT = _TEXT.str.contains(layout.COMMENT) & ~_TEXT.str.contains(layout.SPREADSHEET_ERROR)
_IS_FILLER = _TEXT.str.contains(f"{layout.BLANK}|{layout.DIRECTIVE}")


class NamedFile(Protocol):
    @property
    def path(self) -> Path: ...

    @property
    def name(self) -> str: ...


def open_table(
    file: NamedFile,
    is_header: Callable[[list[str]], bool] = lambda cells: False,
    *,
    needs_header: bool = True,
) -> "Table":
    """Look at the top of a file, and find its separator, its header and its first row of data.

    Parameters
    ----------
    is_header
        Recognises the header by its names. Where it finds none, the header is told by its shape.
    needs_header
        False for formats such as BED, whose first line may already be data.
    """
    return Table(file, is_header, needs_header=needs_header)


class Table:
    """A table whose top has been seen.

    Attributes
    ----------
    header
        The names of the `width` columns; all empty if `header_line` is None.
    head
        The first rows of data, each of `width` cells, from which to tell what the columns hold.
    """

    def __init__(
        self, file: NamedFile, is_header: Callable[[list[str]], bool], *, needs_header: bool
    ) -> None:
        self.name = file.name
        self.account = Account(file.name)
        self.row_count = 0
        self._source = Source(file.path, self.account, is_header)

        top, comments, rest = self._top(self._until_sequences(self._source.lines()))
        texts = top.filter(~_IS_COMMENT)["text"].head(HEAD_ROWS).to_list()
        self._separator = layout.find_separator(texts, is_header)
        self._notation = Notation(has_semicolons=self._separator == ";")
        self._records = unquoted(chain([top], rest), self._separator, self.account)

        rows = self._first_records()
        commented = [
            Row(line, split_line(re.sub(r"#+ *", "", text, count=1), self._separator))
            for line, text in comments
        ]
        found = layout.find_layout(
            rows,
            commented,
            is_header,
            self.account,
            needs_header=needs_header,
            has_tabs=self._separator == "\t",
        )
        self.width, self.header_line = found.width, found.header_line
        self.header = found.header or [""] * self.width
        self.first_line = found.first_line
        self.head = [
            (row.cells + [""] * self.width)[: self.width]
            for row in rows
            if row.line >= found.first_line and row.line != found.header_line
        ]
        if not self.head:
            raise self._no_rows()

    @property
    def first_rows(self) -> list[list[str]]:
        return self.head[:SHOWN_ROWS]

    @property
    def facts(self) -> list[str]:
        return self.account.facts

    @property
    def warnings(self) -> list[str]:
        return self.account.warnings

    def column_title(self, column: int) -> str:
        """A column as messages name it."""
        name = self.header[column]
        return f"column {column + 1} ({quoted(name)})" if name else f"column {column + 1}"

    def blocks(self, columns: Sequence[int] | None = None) -> Iterator[Rows]:
        """The rows of data in blocks of a few megabytes, with the chosen columns or with all."""
        chosen = sorted(set(range(self.width) if columns is None else columns))
        last_rows: list[Row] = []
        for block, cut in self._records:
            records = self._without_repeated_headers(self._data_only(block, cut), cut)
            if records.height:
                last_rows += (Row(line, text.split(cut)) for line, text in records.tail(2).rows())
                del last_rows[:-2]
                self.row_count += records.height
                cells = self._cut(records, cut, chosen)
                yield Rows(cells, self.account, self._notation, self.column_title)
        if not self.row_count:
            raise self._no_rows()
        if [any(map(is_total, row.cells)) for row in last_rows] == [False, True]:
            raise self.account.error(TOTALS, last_rows[-1].line)

    def read(self, columns: Sequence[int] | None = None) -> Rows:
        """All the rows of data at once, for a table that has a row for each hypothesis."""
        blocks = []
        for rows in self.blocks(columns):
            limits.check_hypotheses(self.row_count, self.name)
            blocks.append(rows.cells)
        return Rows(pl.concat(blocks), self.account, self._notation, self.column_title)

    def describe(
        self, role: str, *, content: str = "Table", understood: pl.DataFrame | None = None
    ) -> FileReading:
        """How the file was read, once it has been. `understood` replaces the rows as written."""
        if self._source.sheet is not None:
            form = f"workbook, sheet {quoted(self._source.sheet)}"
        else:
            form = layout.SEPARATOR_NAMES[self._separator]
        commas = ["decimal commas"] if self._notation.has_decimal_commas else []
        header, rows = self.header, self.first_rows
        if understood is not None:
            header = understood.columns
            rows = [[str(value) for value in row] for row in understood.head(SHOWN_ROWS).rows()]
        return FileReading(
            role=role,
            name=self.name,
            sha256=self._source.sha256,
            format=f"{content} ({', '.join([form, *commas, *self._source.packaging])})",
            rows=self.row_count,
            header=abridged(header, _SHOWN_COLUMNS),
            first_rows=[abridged(row, _SHOWN_COLUMNS) for row in rows],
        )

    def _no_rows(self) -> ValueError:
        return self.account.error(
            "there is a header, but no rows of data below it. Check that the export worked.",
            self.header_line,
        )

    @staticmethod
    def _until_sequences(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        for block in blocks:
            marks = block["text"].str.starts_with(_SEQUENCES).arg_true()
            if len(marks):
                yield block.head(marks[0])
                for _ in blocks:  # the checksum is of the whole file
                    pass
            else:
                yield block

    def _top(
        self, blocks: Iterator[pl.DataFrame]
    ) -> tuple[pl.DataFrame, list[tuple[int, str]], Iterator[pl.DataFrame]]:
        """Enough lines to judge by, the comments that may be their header, and the other lines."""
        top: list[pl.DataFrame] = []
        comments: list[tuple[int, str]] = []
        rows = size = 0
        for block in blocks:
            block = block.filter(~_IS_FILLER)
            is_comment = block.select(_IS_COMMENT).to_series()
            if not rows:
                opening = block.height if is_comment.all() else (~is_comment).arg_true()[0]
                comments = (comments + block.head(opening).tail(HEAD_ROWS).rows())[-HEAD_ROWS:]
                block, is_comment = block.slice(opening), is_comment.slice(opening)
            top.append(block)
            rows += int((~is_comment).sum())
            size += int(block["text"].str.len_bytes().sum())
            if rows >= HEAD_ROWS or size > 4 * limits.LINE_BYTES:
                break
        if not rows:
            raise self.account.error(
                f"the file {'has only comments' if comments else 'is empty'}. Check that the "
                "export or download worked."
            )
        return pl.concat(top), comments, blocks

    def _first_records(self) -> list[Row]:
        seen, rows = [], []
        for records, cut in self._records:
            seen.append((records, cut))
            wanted = records.filter(~_IS_COMMENT & ~_IS_FILLER).head(HEAD_ROWS)
            for line, text in wanted.rows():
                if text.count(cut) >= limits.COLUMNS:
                    raise self.account.error(
                        f"there are more than {limits.COLUMNS:,} columns, which is the limit. "
                        "Should the rows and columns be the other way round?",
                        line,
                    )
                rows.append(Row(line, [cell.strip() for cell in text.split(cut)]))
            if len(rows) >= HEAD_ROWS or len(seen) == 2:
                break
        if not rows:
            raise self.account.error("the file has no rows of data. Check that the export worked.")
        self._records = chain(seen, self._records)
        return rows[:HEAD_ROWS]

    def _data_only(self, records: pl.DataFrame, cut: str) -> pl.DataFrame:
        """Without titles, comments, blank lines and the header."""
        if records.height and records["line"][0] <= max(self.first_line, self.header_line or 0):
            line = pl.col("line")
            records = records.filter(line >= self.first_line, line != (self.header_line or 0))
        suspects = records.filter(
            _TEXT.str.contains(f"{layout.BLANK}|{layout.DIRECTIVE}|{layout.COMMENT}")
        )
        if suspects.is_empty():
            return records
        rows_in_comments = suspects.filter(
            _IS_COMMENT,
            _TEXT.str.count_matches(cut, literal=True) == self.width - 1,
            _TEXT.str.contains(rf"{cut} *-?[0-9]"),
        )
        if rows_in_comments.height:
            self.account.remark(
                "a row that starts with # was skipped as a comment. If it is data, remove the #.",
                rows_in_comments["line"][0],
                rows_in_comments.height,
                is_warning=True,
            )
        return records.filter(~_IS_COMMENT & ~_IS_FILLER)

    def _cut(self, records: pl.DataFrame, cut: str, chosen: list[int]) -> pl.DataFrame:
        # One field more than the width, so that a row of any other width shows in its nulls.
        fields = records["text"].str.split_exact(cut, self.width).struct.unnest().get_columns()
        if fields[-2].has_nulls() or fields[-1].null_count() < records.height:
            records = self._evened(records, cut, needed=chosen[-1] + 1)
            fields = records["text"].str.split_exact(cut, chosen[-1]).struct.unnest().get_columns()
        return pl.DataFrame([records["line"], *(fields[i].alias(str(i)) for i in chosen)])

    def _without_repeated_headers(self, records: pl.DataFrame, cut: str) -> pl.DataFrame:
        """Files that were joined end to end have one for each part."""
        if self.header_line is None:
            return records
        header = cut.join(self.header).strip(cut)
        repeated = records["text"].str.contains(header, literal=True)
        if repeated.any():
            repeated = records["text"].str.strip_chars(cut) == header
        if not repeated.any():
            return records
        lines = records["line"].filter(repeated)
        self.account.remark("the header is repeated, and was skipped.", lines[0], len(lines))
        return records.filter(~repeated)

    def _evened(self, records: pl.DataFrame, cut: str, needed: int) -> pl.DataFrame:
        """Allow rows of another width only where no cell can have slipped into another column."""
        has_tabs = self._separator == "\t"
        if has_tabs and self.header_line is None:  # BED allows spaces in place of tabs
            respaced = _TEXT.str.strip_chars().str.replace_all(" +", cut)
            has_none = ~_TEXT.str.contains(cut, literal=True)
            records = records.with_columns(text=pl.when(has_none).then(respaced).otherwise(_TEXT))
        text = records["text"]
        widths = text.str.count_matches(cut, literal=True) + 1
        extents = text.str.strip_chars_end(f"{cut} ").str.count_matches(cut, literal=True) + 1
        short, long = widths < self.width, extents > self.width

        is_ragged_bed = self.header_line is None and self._separator in ("\t", SPACES, CELL_BREAK)
        faulty = (widths < needed) if has_tabs or is_ragged_bed else short
        if not is_ragged_bed:
            faulty |= long
        if faulty.any():
            index = faulty.arg_true()[0]
            raise self.account.error(
                f"this line has {counted(widths[index], 'cell')}, but the table has "
                f"{counted(self.width, 'column')}: {quoted(text[index])}. "
                + (
                    "If a cell contains the separator, put it in quotes."
                    if long[index]
                    else "Fill in the missing cells, or remove the line if it is not data."
                ),
                records["line"][index],
            )
        if len(uneven := records["line"].filter(short | long)):
            self.account.remark(
                f"the number of cells is not {self.width}, as it is elsewhere. The columns that "
                "we need were there, and were read by their place.",
                uneven[0],
                len(uneven),
                is_warning=True,
            )
        return records


def abridged(cells: list[str], columns: int) -> list[str]:
    """A row cut down to what a page can show."""
    shown = [c if len(c) <= _SHOWN_LETTERS else f"{c[:_SHOWN_LETTERS]}…" for c in cells[:columns]]
    return [*shown, "…"] if len(cells) > columns else shown
