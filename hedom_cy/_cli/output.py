"""Writing files so that a failure never loses or half writes one."""

import errno
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# Ctrl-C goes to a whole pipeline. A reader that it ends is gone within this time.
READER_EXIT_SECONDS = 0.1


def write_all(descriptor: int, data: bytes) -> None:
    """Past Python's buffer, which would complain at exit about a closed pipe or a full disk.

    Not by `os.write`: on a Windows console, only a stream from `open` turns UTF-8 into letters.
    """
    with open(descriptor, "wb", buffering=0, closefd=False) as stream:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[stream.write(rest) or 0 :]
            except OSError as error:
                if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for EPIPE
                    raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
                raise


def write_to_stdout(data: bytes) -> None:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "standard output is closed")
    write_all(sys.stdout.fileno(), data)


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    """Name the user's path in an error, not the temporary one."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write it: {error.strerror}", path) from None


class Destination:
    """A path that is checked now, before the search, and written later."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._target = os.path.realpath(path)  # a symbolic link is followed, not replaced
        # Devices and pipes cannot be replaced, and have no old content to lose.
        self._is_stream = os.path.exists(path) and not os.path.isfile(path)
        with _blaming(path):
            if os.path.isdir(self._target) or os.path.basename(path) in ("", ".", ".."):
                raise OSError(errno.EISDIR, "it is a folder")
            with suppress(FileNotFoundError):
                os.stat(self._target)  # raises for a name that is too long
            if os.path.exists(path) and not os.access(path, os.W_OK):
                raise OSError(errno.EACCES, os.strerror(errno.EACCES))
            if not self._is_stream:
                with suppress(FileNotFoundError):
                    open(path, "r+b").close()  # on Windows, a spreadsheet may hold it open
                with self._temporary():
                    pass

    @contextmanager
    def _temporary(self) -> Iterator[str]:
        name = os.path.join(os.path.dirname(self._target), f".hedom-{os.urandom(6).hex()}.tmp")
        open(name, "xb").close()
        try:
            yield name
        finally:
            with suppress(FileNotFoundError):
                os.remove(name)

    def write(self, data: bytes) -> None:
        with _blaming(self._path):
            if self._is_stream:
                with open(self._path, "wb") as stream:
                    stream.write(data)
                return
            with self._temporary() as name:
                with open(name, "wb") as stream:
                    stream.write(data)
                    stream.flush()
                    os.fsync(stream.fileno())
                with suppress(FileNotFoundError):
                    os.chmod(name, stat.S_IMODE(os.stat(self._target).st_mode))
                os.replace(name, self._target)


def _rescue(answer: bytes) -> str | None:
    import tempfile

    name = f"hedom-cy-answer-{os.urandom(3).hex()}.txt"
    for folder in (os.getcwd, tempfile.gettempdir):
        with suppress(OSError):
            Destination(path := os.path.join(folder(), name)).write(answer)
            return path
    return None


def deliver(answer: bytes, write: Callable[[bytes], None], signalled: bool) -> None:
    """Write the answer; if that fails, save it elsewhere and raise an error that says where."""
    try:
        if signalled and sys.stdout and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode):
            time.sleep(READER_EXIT_SECONDS)  # or the pipe would take the answer, and nobody read it
        write(answer)
    except OSError as error:
        if isinstance(error, BrokenPipeError) and not signalled:
            raise  # the reader has had enough, as `head` does
        cause = error.strerror
        if isinstance(error, BrokenPipeError):
            cause = "the signal also ended the program that was reading the output"
        outcome = f"; the answer is saved in {path}" if (path := _rescue(answer)) else ""
        raise OSError(None, f"{cause}{outcome}", error.filename) from None
