"""Compressed files and one-file archives, unpacked as they stream in."""

import importlib
import io
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from hedom_cy._errors import InputError, brief

# Fits the second-level cache, and keeps the time between two looks at signals short.
CHUNK_BYTES = 1 << 19
# Enough to reach the mark of a tar archive.
MAGIC_BYTES = 512
# A .tar.xz inside a zip has three layers.
MOST_LAYERS = 4
COMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {
    b"BZh%d%s" % (level, block): "bz2" for level in range(1, 10) for block in (b"1AY", b"\x17rE")
}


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


def unpack(read: Callable[[int], bytes], stack: ExitStack) -> Replayed:
    for _ in range(MOST_LAYERS + 1):
        stream = Replayed(read)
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
