"""From a path or a stream to whole lines: decoding and line ends, in one place."""

import codecs
import io
import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, Protocol

from hedom_cy._errors import InputError
from hedom_cy._io.archives import CHUNK_BYTES, Replayed, Unpacker
from hedom_cy._limits import LONGEST_LINE, MOST_UNPACKED_BYTES

if TYPE_CHECKING:
    from hedom_cy._io.workbooks import Sheet


class Readable(Protocol):
    def read(self, size: int = ..., /) -> bytes | str: ...


Source = str | os.PathLike[str] | Readable

NUMPY_MARK, PARQUET_MARK, SQLITE_MARK = b"\x93NUMPY", b"PAR1\x15", b"SQLite format 3\0"
BINARY_KINDS = {
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"GIF87a": "a GIF picture",
    b"GIF89a": "a GIF picture",
    b"%PDF-": "a PDF document",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    PARQUET_MARK: "a Parquet file; use --format points or distances, or else save it as CSV",
    b"ARROW1\0": "an Arrow file; load it in Python, or save it as CSV",
    NUMPY_MARK: "a NumPy array; use --format points or distances, or else load it in Python",
    b"MATLAB 5.0 MAT": "a MATLAB .mat file; load it in Python",
    b"\x89HDF": "an HDF5 file; load it in Python",
    SQLITE_MARK: "an SQLite database; for a GeoPackage use --format points, or export it as CSV",
    b"\0\0\x27\x0a\0": "a shapefile; give its path, with --format points",
}
# The UTF-32 marks come first: one of them begins with a UTF-16 mark.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
XML_ENCODING = rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf|us-ascii|ascii))([\w.-]+)"""
END_OF_DOS_FILE = b"\x1a"
# Western words seldom have three accented letters in a row; Cyrillic or Chinese ones always do.
NON_WESTERN = re.compile(rb"[\x80-\xff]{3}")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in nearly every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_utf8(stream: Replayed, encoding: str | None) -> Iterator[bytes]:
    for magic, kind in BINARY_KINDS.items():
        if stream.head.startswith(magic):
            raise InputError(f"not a text file: it is {kind}")
    chunks = iter(lambda: stream.read(CHUNK_BYTES), b"")
    encoding = encoding or _wide_encoding(stream.head)
    if encoding is None and b"<?xml" in stream.head:
        declared = re.match(XML_ENCODING, stream.head)
        encoding = declared[1].decode() if declared else None
    if encoding is None:
        yield from chunks
        return
    try:
        "".encode(encoding)
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        raise InputError(f"the text is not valid {encoding}; name its --encoding") from None


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Blocks that each end with a line feed, and hold no carriage return."""
    partial: list[bytes] = []
    line_length = total = 0
    after_return = False
    for chunk in chunks:
        if total == 0:
            chunk = chunk.removeprefix(codecs.BOM_UTF8)
        total += len(chunk) + 1
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            # Doubled returns come from writing CRLF through a Windows text stream.
            chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in chunk:
            raise InputError("not a text file: it holds zero bytes")
        cut = chunk.rfind(b"\n") + 1
        line_length += chunk.find(b"\n") if cut else len(chunk)
        if line_length > LONGEST_LINE:
            raise InputError(f"a line is longer than the limit of {LONGEST_LINE >> 20} MiB")
        if total > MOST_UNPACKED_BYTES:
            raise InputError(f"more text than the limit of {MOST_UNPACKED_BYTES >> 40} TiB")
        if cut:
            yield b"".join([*partial, memoryview(chunk)[:cut]])
            partial, line_length = [], len(chunk) - cut
        partial.append(chunk[cut:])
    if last := b"".join(partial).removesuffix(END_OF_DOS_FILE):
        yield last + b"\n"


class Text:
    """A stream of lines that can be looked into before it is read."""

    def __init__(
        self, blocks: Iterator[bytes], name: str = "", sheet: "Sheet | None" = None
    ) -> None:
        self.ending = os.path.splitext(name)[1].lower()
        self.sheet = sheet  # if the text was made from a workbook
        self.binary: bytes | None = None  # if it is an array, Parquet or a GeoPackage, and no text
        self._blocks = blocks
        self._held: deque[bytes] = deque()
        self._ahead = b""
        self.line_number = 1  # of the next line
        self.used_code_page = self.seems_non_western = False

    def _next_block(self) -> bytes:
        return self._held.popleft() if self._held else next(self._blocks, b"")

    def hold(self, most_bytes: float) -> tuple[list[bytes], bool]:
        """The blocks from here on, without using them up, and whether they are all."""
        size = len(self._ahead) + sum(map(len, self._held))
        while size < most_bytes and (block := next(self._blocks, b"")):
            self._held.append(block)
            size += len(block)
        return list(filter(None, [self._ahead, *self._held])), size < most_bytes

    def peek(self) -> Iterator[tuple[int, bytes]]:
        """Numbered lines from here on, without using them up."""
        place, number = 0, self.line_number
        while True:
            if place == len(self._ahead):
                self._ahead += self._next_block()
                if place == len(self._ahead):
                    return
            end = self._ahead.index(b"\n", place)
            yield number, self._ahead[place:end]
            place, number = end + 1, number + 1

    def skip_to(self, line_number: int) -> None:
        """Use up the lines before this one, which `peek` has reached."""
        place = 0
        for _ in range(line_number - self.line_number):
            place = self._ahead.index(b"\n", place) + 1
        self._ahead, self.line_number = self._ahead[place:], line_number

    def push_back(self, block: bytes, line_number: int) -> None:
        self._ahead, self.line_number = block + self._ahead, line_number

    def blocks(self) -> Iterator[bytes]:
        """Use up the rest. The caller counts the lines."""
        while block := self._ahead or self._next_block():
            self._ahead = b""
            yield block

    def lines(self) -> Iterator[str]:
        """Use up the rest, decoded, each line with its line feed."""
        for block in self.blocks():
            yield from io.StringIO(self.decode(block), newline="\n")

    def document(self) -> str:
        """Use up the rest, as one string."""
        return "".join(map(self.decode, self.blocks()))

    def decode(self, data: bytes) -> str:
        """UTF-8, with any other byte read as Windows-1252, so equal labels always stay equal."""
        try:
            return data.decode()
        except UnicodeDecodeError:
            self.used_code_page = True
            self.seems_non_western |= NON_WESTERN.search(data) is not None
            return data.decode(errors="surrogateescape").translate(_windows_1252())

    def tell_of_code_page(self, notes: list[str], warnings: list[str]) -> None:
        if self.used_code_page:
            remarks = warnings if self.seems_non_western else notes
            remarks.append("not UTF-8, so read as Windows-1252 (see --encoding)")


@cache
def _windows_1252() -> dict[int, str]:
    """For each escaped byte. The five that it leaves undefined keep their Latin-1 meaning."""
    return {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


@contextmanager
def open_text(
    source: Source,
    encoding: str | None = None,
    sheet: str | None = None,
    takes_binary: bool = False,
) -> Iterator[Text]:
    """Any InputError raised inside gains the file's name."""
    with ExitStack() as stack:
        name = ""
        if isinstance(source, str | bytes | os.PathLike):
            name = f"{os.fsdecode(source)}: "
            source = stack.enter_context(open(source, "rb"))
        elif not hasattr(source, "read"):
            raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
        stream: Any = source
        unpacker = Unpacker(str(getattr(stream, "name", "")), sheet, stack)
        try:
            if isinstance(stream.read(0), str):
                chunks: Iterator[bytes] = (
                    text.encode(errors="surrogateescape")
                    for text in iter(lambda: stream.read(CHUNK_BYTES), "")
                )
            else:
                unpacked = unpacker.unpack(stream.read)
                if takes_binary and unpacked.head.startswith(
                    (NUMPY_MARK, PARQUET_MARK, SQLITE_MARK)
                ):
                    text = Text(iter(()))
                    text.binary = b"".join(iter(lambda: unpacked.read(CHUNK_BYTES), b""))
                    yield text
                    return
                chunks = _as_utf8(unpacked, None if unpacker.sheet else encoding)
            if sheet is not None and unpacker.sheet is None:
                raise InputError("a sheet was named, but this is not a workbook")
            yield Text(_whole_lines(chunks), unpacker.name, unpacker.sheet)
        except InputError as error:
            raise type(error)(f"{name}{error}") from None
