"""Delivering an answer, which is saved elsewhere if it cannot be written where it should."""

import errno
import os
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress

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


def _rescue(answer: bytes) -> str | None:
    import tempfile

    from hedom_cy._io.destination import Destination  # with NumPy, which must not be imported yet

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
