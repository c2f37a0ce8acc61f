"""Bytes put aside: in memory while they are few, and then in a temporary file."""

import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO


class Spool:
    """For any thread. Only this process can see the file, which goes when the spool does."""

    def __init__(self, in_memory: int = 64 << 20) -> None:
        self._file = SpooledTemporaryFile(in_memory)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        self._lock = threading.Lock()
        self.size = 0

    def keep(self, data: bytes | memoryview) -> Callable[[], bytes]:
        """Gives the function that reads it back."""
        with self._lock:
            start, length = self._file.seek(self.size), self._file.write(data)
            self._file.flush()  # so that a full disk shows now
            self.size += length

        def read() -> bytes:
            with self._lock:
                self._file.seek(start)
                return self._file.read(length)

        return read


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # what a full disk did not take
        file.close()
