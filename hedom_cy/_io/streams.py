"""bzip2 and xz files of several streams. The standard readers stop silently at a bad second one."""

from collections.abc import Callable
from typing import Any


class Streams:
    def __init__(self, read: Callable[[int], bytes], new_decompressor: Callable[[], Any]) -> None:
        self._read, self._new_decompressor = read, new_decompressor
        self._decompressor = new_decompressor()

    def read(self, size: int) -> bytes:
        while True:
            packed = b""
            if self._decompressor.eof:
                # Zero bytes may pad a stream. Anything else must be another stream.
                packed = self._decompressor.unused_data.lstrip(b"\0")
                while not packed and (more := self._read(size)):
                    packed = more.lstrip(b"\0")
                if not packed:
                    return b""
                self._decompressor = self._new_decompressor()
            elif self._decompressor.needs_input and not (packed := self._read(size)):
                raise EOFError
            if data := self._decompressor.decompress(packed, size):
                return bytes(data)
