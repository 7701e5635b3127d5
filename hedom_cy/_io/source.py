"""From a path or a stream to whole lines: unpacking, decoding and line ends, in one place."""

import codecs
import importlib
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import IO, Any

from hedom_cy._errors import InputError
from hedom_cy._limits import LONGEST_LINE, MOST_UNPACKED_BYTES

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

# Fits the second-level cache, and keeps the time between two looks at signals short.
CHUNK_BYTES = 1 << 19
# Enough to reach the mark of a tar archive.
MAGIC_BYTES = 512
# A .tar.xz inside a zip has three layers.
MOST_LAYERS = 4
COMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d%s" % (level, block): "bz2" for level in range(1, 10) for block in (b"1AY", b"\x17rE")
}
BINARY_KINDS = {
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"GIF87a": "a GIF picture",
    b"GIF89a": "a GIF picture",
    b"%PDF-": "a PDF document",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
}
# The UTF-32 marks come first: one of them begins with a UTF-16 mark.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
END_OF_DOS_FILE = b"\x1a"
# Western words seldom have three accented letters in a row; Cyrillic or Chinese ones always do.
NON_WESTERN = re.compile(rb"[\x80-\xff]{3}")


class _Replayed(io.RawIOBase):
    """A stream whose first bytes have been looked at, and can still be read."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read = read
        self.head = b""
        while len(self.head) < MAGIC_BYTES and (more := read(MAGIC_BYTES - len(self.head))):
            self.head += more
        self._pending = self.head

    def read(self, size: int = CHUNK_BYTES, /) -> bytes:
        if not self._pending:
            return self._read(size)
        data, self._pending = self._pending[:size], self._pending[size:]
        return data


def _unpacking(read: Callable[[int], bytes]) -> Callable[[int], bytes]:
    def guarded(size: int) -> bytes:
        with _archive_errors():
            return read(size)

    return guarded


@contextmanager
def _archive_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except EOFError:
        raise InputError("the archive is cut short") from None
    except Exception as error:
        # Each unpacker has exceptions of its own; naming them would import them all at start-up.
        module = type(error).__module__.lstrip("_")
        if module in ("lzma", "tarfile", "zipfile", "zlib") or isinstance(
            error, OSError | RuntimeError | ValueError
        ):
            raise InputError(f"the archive is damaged or cut short ({error})") from None
        raise


def _is_clutter(name: str) -> bool:
    return name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith(("._", ".DS_Store"))


def _open_tar(stream: Any, stack: ExitStack) -> Callable[[int], bytes]:
    import tarfile

    archive = stack.enter_context(tarfile.open(fileobj=stream, mode="r|"))  # noqa: SIM115
    files = (member for member in archive if member.isfile() and not _is_clutter(member.name))
    first = next(files, None)
    member = None if first is None else archive.extractfile(first)
    if member is None:
        raise InputError("the archive holds no file")

    def read(size: int) -> bytes:
        data = member.read(size)
        if not data and next(files, None):
            raise InputError("the archive holds several files; unpack the one you mean")
        # A compressor checks its checksum only at the very end.
        while not data and stream.read(CHUNK_BYTES):
            pass
        return data

    return read


def _open_zip(stream: Any, stack: ExitStack) -> Callable[[int], bytes]:
    import shutil
    import tempfile
    import zipfile

    # A zip file's index is at its end, so it cannot be read as it streams in.
    spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(stream, spool, CHUNK_BYTES)
    archive = stack.enter_context(zipfile.ZipFile(spool))
    names = [name for name in archive.namelist() if name[-1:] != "/" and not _is_clutter(name)]
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise InputError("this is a spreadsheet or a document; save it as CSV")
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} files; unpack the one you mean")
    return stack.enter_context(archive.open(names[0])).read


def _unpack(read: Callable[[int], bytes], stack: ExitStack) -> _Replayed:
    for _ in range(MOST_LAYERS + 1):
        stream = _Replayed(read)
        compressor = next((v for k, v in COMPRESSORS.items() if stream.head.startswith(k)), None)
        with _archive_errors():
            if compressor:
                read = stack.enter_context(importlib.import_module(compressor).open(stream)).read
            elif stream.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                read = _open_zip(stream, stack)
            elif stream.head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in stream.head[:257]:
                read = _open_tar(stream, stack)
            else:
                return stream
        read = _unpacking(read)
    raise InputError(f"more than {MOST_LAYERS} archives inside each other")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in nearly every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_utf8(stream: _Replayed, encoding: str | None) -> Iterator[bytes]:
    for magic, kind in BINARY_KINDS.items():
        if stream.head.startswith(magic):
            raise InputError(f"not a text file: it is {kind}")
    chunks = iter(lambda: stream.read(CHUNK_BYTES), b"")
    encoding = encoding or _wide_encoding(stream.head)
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

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._ahead = b""
        self.line_number = 1  # of the next line
        self.used_code_page = self.seems_non_western = False

    def peek(self) -> Iterator[tuple[int, bytes]]:
        """Numbered lines from here on, without using them up."""
        place, number = 0, self.line_number
        while True:
            if place == len(self._ahead):
                self._ahead += next(self._blocks, b"")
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
        while block := self._ahead or next(self._blocks, b""):
            self._ahead = b""
            yield block

    def lines(self) -> Iterator[str]:
        """Use up the rest, decoded, each line with its line feed."""
        for block in self.blocks():
            yield from io.StringIO(self.decode(block), newline="\n")

    def decode(self, data: bytes) -> str:
        """UTF-8, with any other byte read as Windows-1252, so equal labels always stay equal."""
        try:
            return data.decode()
        except UnicodeDecodeError:
            self.used_code_page = True
            self.seems_non_western |= NON_WESTERN.search(data) is not None
            return data.decode(errors="surrogateescape").translate(_windows_1252())


@cache
def _windows_1252() -> dict[int, str]:
    """For each escaped byte. The five that it leaves undefined keep their Latin-1 meaning."""
    return {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


@contextmanager
def open_text(source: Source, encoding: str | None = None) -> Iterator[Text]:
    """Any InputError raised inside gains the file's name."""
    with ExitStack() as stack:
        name = ""
        if isinstance(source, str | bytes | os.PathLike):
            name = f"{os.fsdecode(source)}: "
            source = stack.enter_context(open(source, "rb"))
        elif not hasattr(source, "read"):
            raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
        stream: Any = source
        try:
            if isinstance(stream.read(0), str):
                chunks: Iterator[bytes] = (
                    text.encode(errors="surrogateescape")
                    for text in iter(lambda: stream.read(CHUNK_BYTES), "")
                )
            else:
                chunks = _as_utf8(_unpack(stream.read, stack), encoding)
            yield Text(_whole_lines(chunks))
        except InputError as error:
            raise type(error)(f"{name}{error}") from None
