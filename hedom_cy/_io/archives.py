"""Compressed files, workbooks and archives of one graph, unpacked as they stream in."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from hedom_cy._errors import InputError, brief

if TYPE_CHECKING:
    from hedom_cy._io.workbooks import Sheet

# Fits the second-level cache, and keeps the time between two looks at signals short.
CHUNK_BYTES = 1 << 19
# Enough to reach the mark of a tar archive.
MAGIC_BYTES = 512
# A .tar.xz inside a zip has three layers.
MOST_LAYERS = 4
COMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d%s" % (level, block): "bz2" for level in range(1, 10) for block in (b"1AY", b"\x17rE")
}
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
# What comes with a data set, and is not the data.
PAPERWORK = r"(?i)(read.?me|licen[cs]e|copying|citation|notice|meta\.).*|.*\.(html?|md|pdf|bib|png)"


class Replayed(io.RawIOBase):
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
            raise InputError(f"the archive is damaged or cut short ({brief(error)})") from None
        raise


def _is_clutter(name: str) -> bool:
    last = name.rpartition("/")[2]
    if name.startswith("__MACOSX/") or last.startswith(("._", ".DS_Store")):
        return True
    return not last or re.fullmatch(PAPERWORK, last) is not None


class Unpacker:
    """Takes the layers off a file, and remembers the name of what was inside."""

    def __init__(self, name: str, sheet: str | None, stack: ExitStack) -> None:
        self.name = name
        self.sheet: Sheet | None = None
        self._wanted_sheet, self._stack = sheet, stack

    def unpack(self, read: Callable[[int], bytes]) -> Replayed:
        for _ in range(MOST_LAYERS + 1):
            stream = Replayed(read)
            head = stream.head
            with _archive_errors():
                if compressor := next(
                    (v for k, v in COMPRESSORS.items() if head.startswith(k)), ""
                ):
                    read = self._open_compressed(stream, compressor)
                elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                    read = self._open_zip(stream)
                elif head.startswith(OLD_OFFICE_MARK):
                    read = self._open_workbook(b"".join(iter(stream.read, b"")))
                elif head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
                    read = self._open_tar(stream)
                else:
                    return stream
            read = _unpacking(read)
        raise InputError(f"more than {MOST_LAYERS} archives inside each other")

    def _open_compressed(self, stream: Any, compressor: str) -> Callable[[int], bytes]:
        from hedom_cy._io.streams import Streams

        self.name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", self.name)
        if compressor == "gzip":
            import gzip

            return self._stack.enter_context(gzip.open(stream)).read
        if compressor == "bz2":
            import bz2

            return Streams(stream.read, bz2.BZ2Decompressor).read
        import lzma

        return Streams(stream.read, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)).read

    def _open_tar(self, stream: Any) -> Callable[[int], bytes]:
        import tarfile

        archive = self._stack.enter_context(tarfile.open(fileobj=stream, mode="r|"))  # noqa: SIM115
        files = (member for member in archive if member.isfile() and not _is_clutter(member.name))
        first = next(files, None)
        if first is None or (member := archive.extractfile(first)) is None:
            raise InputError("the archive holds no data file")
        self.name = first.name

        def read(size: int) -> bytes:
            data = member.read(size)
            if not data and next(files, None):
                raise InputError("the archive holds several files; unpack the one you mean")
            # A compressor checks its checksum only at the very end.
            while not data and stream.read(CHUNK_BYTES):
                pass
            return data

        return read

    def _open_zip(self, stream: Any) -> Callable[[int], bytes]:
        import shutil
        import tempfile
        import zipfile

        # A zip file's index is at its end, so it cannot be read as it streams in.
        spool = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(stream, spool, CHUNK_BYTES)
        archive = self._stack.enter_context(zipfile.ZipFile(spool))
        names = archive.namelist()
        if "[Content_Types].xml" in names or "content.xml" in names:
            spool.seek(0)
            return self._open_workbook(spool.read())
        if any(name.endswith(".npy") for name in names):
            raise InputError("this is a NumPy or SciPy .npz file; load it in Python")
        if len(names) > 1:
            names = [name for name in names if not _is_clutter(name)]
        if len(names) != 1:
            raise InputError(f"the archive holds {len(names)} files; unpack the one you mean")
        self.name = names[0]
        return self._stack.enter_context(archive.open(names[0])).read

    def _open_workbook(self, workbook: bytes) -> Callable[[int], bytes]:
        from hedom_cy._io.workbooks import sheet_as_csv

        self.sheet, text = sheet_as_csv(workbook, self._wanted_sheet)
        return io.BytesIO(text).read
