"""A file of any packaging and encoding, as blocks of numbered lines."""

import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import polars as pl

from permsure.errors import InputError
from permsure.readers import limits
from permsure.readers.account import Account
from permsure.readers.encoding import Decoder, narrowed, wide_encoding
from permsure.readers.workbook import open_sheet
from permsure.wording import size_text

BLOCK_BYTES = 1 << 23

_GZIP = b"\x1f\x8b"
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BGZIP = re.compile(rb"\x1f\x8b\x08\x04.{8}BC", re.DOTALL)
_BGZIP_END = b"\x1b\x00\x03" + bytes(9)  # the close of the empty block that ends a bgzip file

_READS = "aligned reads. Call peaks first (with MACS, say), or convert it with bedtools bamtobed."
_REPACK = "archive. Unpack it and use the file inside, plain or gzipped."
_EXPORT = "Export the table as CSV or tab-separated text, and use that."
_FOREIGN = {
    rb"BAM\x01": f"a BAM file of {_READS}",
    rb"CRAM[\x01-\x04]": f"a CRAM file of {_READS}",
    rb"@HD\tVN:|@SQ\tSN:": f"a SAM file of {_READS}",
    rb"@[^\n]+\n[ACGTN]+\r?\n\+": "a FASTQ file of raw reads. Align them and call peaks first.",
    rb">[^\n]+\n[ACGTNacgtn]{20}": "a FASTA file of sequences, which holds no table.",
    rb"\x26\xfc\x8f\x88": "a bigWig signal track. Call peaks on it first, and use those.",
    rb"(?:track[^\n]*\n)?(?:fixed|variable)Step ": "a wiggle signal track. Call peaks on it first.",
    rb"\xeb\xf2\x89\x87": "a bigBed file. Convert it with bigBedToBed, and use the BED file.",
    rb"BAI\x01|TBI\x01|CSI\x01": "an index. Use the file that it belongs to.",
    rb"%PDF-": "a PDF document. Use the table that it was made from, as text or xlsx.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00": "a picture. Use the table, as text or xlsx.",
    rb"\{\\rtf": "a rich-text (RTF) document. Save it as plain text, and use that.",
    rb"(?i:\s*<(?:!doctype html|html))": "a web page. If you downloaded it, fetch the raw file.",
    rb"\s*<\?xml": f"an XML document. {_EXPORT}",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": f"a saved R object. {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file. {_EXPORT}",
    rb"PAR1\x15|ARROW1\x00": f"a Parquet or Arrow file. {_EXPORT}",
    rb"BZh\d1AY": f"a bzip2 {_REPACK}",
    rb"\xfd7zXZ": f"an xz {_REPACK}",
    rb"\x28\xb5\x2f\xfd": f"a Zstandard {_REPACK}",
    rb"7z\xbc\xaf|Rar!\x1a": f"a 7-Zip or RAR {_REPACK}",
    rb"(?s:.{257})ustar[\x00 ]": f"a tar {_REPACK}",
    rb"\x1f\x8b": "gzipped twice. Unpack it once, and use the result.",
}


class Source:
    """One pass over a file, which may be a pipe."""

    def __init__(
        self, path: Path, account: Account, is_header: Callable[[list[str]], bool]
    ) -> None:
        self.sheet: str | None = None
        self._account = account
        self._digest = hashlib.sha256()
        self._decoder = Decoder(account)

        start, chunks = _peek(self._digested(self._stored(path)))
        self._gzipped = start.startswith(_GZIP)
        if self._gzipped:
            start, chunks = _peek(self._unpacked(chunks, is_bgzip=bool(_BGZIP.match(start))))
        if start.startswith(_WORKBOOK):
            self.sheet, chunks = open_sheet(self._workbook_bytes(chunks), is_header, account)
        for signature, what in _FOREIGN.items():
            if re.match(signature, start):
                raise account.error(f"this is {what}")
        if self.sheet is None and path.is_file():
            self._check_size_early(path, start)
        self._wide = wide_encoding(start)
        self._chunks = narrowed(chunks, self._wide, account) if self._wide else chunks

    @property
    def sha256(self) -> str:
        """The checksum of the file as stored, once all its lines have been read."""
        return self._digest.hexdigest()

    @property
    def packaging(self) -> list[str]:
        """How the file differs from plain UTF-8."""
        notes = (self._wide, self._decoder.code_page, "gzipped" if self._gzipped else None)
        return [note for note in notes if note]

    def lines(self) -> Iterator[pl.DataFrame]:
        """Blocks with the columns `line` (counted from 1, as an editor does) and `text`."""
        line, unfinished = 1, b""
        for chunk in _with_unix_line_ends(self._chunks):
            end = chunk.rfind(b"\n") + 1
            if end:
                lines = self._numbered([unfinished, memoryview(chunk)[:end]], line)
                line += lines.height
                yield lines
            unfinished = chunk[end:] if end else unfinished + chunk
            if len(unfinished) > limits.LINE_BYTES:
                self._check_is_text(unfinished, line)
                raise self._too_long(line)
        if last := unfinished.rstrip(b"\x1a"):  # the end-of-file mark of old Windows tools
            yield self._numbered([last, b"\n"], line)

    def _check_size_early(self, path: Path, start: bytes) -> None:
        """Where a file's start suggests that it is past a limit, count before parsing anything."""
        size = path.stat().st_size * (_expansion(path) if self._gzipped else 1)
        lines = size * start.count(b"\n") / max(len(start), 1)
        if size > limits.UNPACKED_BYTES / 2 or lines > limits.LINES / 2:
            chunks, lines = self._stored(path), 0
            for chunk in self._unpacked(chunks, is_bgzip=False) if self._gzipped else chunks:
                lines += chunk.count(b"\n")
                self._check_lines(lines)
                if len(chunk) > 2 * limits.LINE_BYTES and b"\n" not in chunk:
                    return  # parsing refuses this at once, and names the line

    def _check_lines(self, count: int) -> None:
        if count > limits.LINES:
            raise self._account.error(
                f"the file has more than {limits.LINES:,} lines, which is the limit. If these are "
                "sequencing reads, call peaks first."
            )

    def _numbered(self, pieces: list[bytes | memoryview], first: int) -> pl.DataFrame:
        # The added line keeps polars from taking a block's first letters for a compression mark.
        block = b"".join([b"\n", *pieces])
        self._check_is_text(block, first - 1)
        text = self._decoder.decode(block, first - 1)
        lines = pl.read_lines(text, name="text", row_index_name="line", row_index_offset=first - 1)
        lines = lines.slice(1)
        too_long = lines["text"].str.len_bytes() > limits.LINE_BYTES
        if too_long.any():
            raise self._too_long(lines["line"].filter(too_long)[0])
        self._check_lines(lines["line"][-1])
        return lines

    def _check_is_text(self, block: bytes, first: int) -> None:
        if (zero := block.find(b"\0")) >= 0:
            raise self._account.error(
                "there is a zero (NUL) byte here, so the file is binary or damaged. Use plain "
                "text, gzipped text or an xlsx workbook.",
                first + block.count(b"\n", 0, zero),
            )

    def _too_long(self, line: int) -> InputError:
        return self._account.error(
            f"this line is longer than {size_text(limits.LINE_BYTES)}, which is the limit. "
            "Is this a table with a line for each row?",
            line,
        )

    def _digested(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._digest.update(chunk)
            yield chunk

    def _stored(self, path: Path) -> Iterator[bytes]:
        try:
            if path.stat().st_size > limits.UPLOAD_BYTES:
                raise self._account.error(
                    f"the file is larger than {size_text(limits.UPLOAD_BYTES)}, which is "
                    "the limit. If it is plain text, gzip it."
                )
            with path.open("rb") as file:
                while chunk := file.read(BLOCK_BYTES):
                    yield chunk
        except (FileNotFoundError, NotADirectoryError):
            raise self._account.error("there is no such file. Check its name and folder.") from None
        except IsADirectoryError:
            raise self._account.error("this is a folder. Name a file inside it.") from None
        except PermissionError:
            raise self._account.error("you have no permission to read this file.") from None

    def _unpacked(self, chunks: Iterator[bytes], *, is_bgzip: bool) -> Iterator[bytes]:
        cut_short = "the gzip file is cut short (truncated). Download or copy it again."
        stream, size = _Stream(chunks), 0
        try:
            with gzip.GzipFile(fileobj=stream) as file:
                while chunk := file.read(BLOCK_BYTES):
                    size += len(chunk)
                    if size > limits.UNPACKED_BYTES:
                        raise self._account.error(
                            "the file unpacks to more than "
                            f"{size_text(limits.UNPACKED_BYTES)}, which is the limit. "
                            "Keep only the rows and columns that the analysis needs."
                        )
                    yield chunk
        except EOFError:
            raise self._account.error(cut_short) from None
        except (gzip.BadGzipFile, zlib.error):
            raise self._account.error(
                "the gzip file is damaged. Download or copy it again."
            ) from None
        # Cut between two of its blocks, a bgzip file is still valid gzip.
        if is_bgzip and not stream.tail.endswith(_BGZIP_END):
            raise self._account.error(cut_short)

    def _workbook_bytes(self, chunks: Iterator[bytes]) -> bytes:
        content = bytearray()
        for chunk in chunks:
            content += chunk
            if len(content) > limits.WORKBOOK_BYTES:
                raise self._account.error(
                    "this workbook or zip archive is larger than "
                    f"{size_text(limits.WORKBOOK_BYTES)}, which is the limit. {_EXPORT}"
                )
        return bytes(content)


class _Stream(io.RawIOBase):
    """Chunks as a file, remembering how they ended."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._current, self.tail = chunks, io.BytesIO(), b""

    def read(self, size: int = -1) -> bytes:
        data = self._current.read(size)
        while len(data) < size and (chunk := next(self._chunks, b"")):
            self.tail = (self.tail + chunk[-len(_BGZIP_END) :])[-len(_BGZIP_END) :]
            self._current = io.BytesIO(chunk)
            data += self._current.read(size - len(data))
        return data


def _expansion(path: Path) -> float:
    """How many times larger the start of a gzip file is when unpacked."""
    with path.open("rb") as file:
        packed = file.read(1 << 16)
    inflater = zlib.decompressobj(wbits=31)
    unpacked = inflater.decompress(packed, 1 << 20)
    used = len(packed) - len(inflater.unconsumed_tail) - len(inflater.unused_data)
    return len(unpacked) / max(used, 1)


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    first = next(chunks, b"")
    return first[:4096], chain([first], chunks)


def _with_unix_line_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        rest = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest
