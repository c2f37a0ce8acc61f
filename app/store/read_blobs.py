"""Blobs that this process has read, so that a long series comes from the database only once."""

import os
import threading
from contextlib import suppress
from functools import cache
from tempfile import TemporaryFile

MOST_BYTES = 2 << 30


class ReadBlobs:
    """Unpacked, in a temporary file. A hash names its bytes, so none is ever out of date."""

    def __init__(self) -> None:
        self._file = TemporaryFile(buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        self._places: dict[str, tuple[int, int]] = {}
        self._end = 0

    def __contains__(self, sha256: str) -> bool:
        return sha256 in self._places

    def get(self, sha256: str) -> bytes | None:
        with self._lock:
            if (place := self._places.get(sha256)) is None:
                return None
            self._file.seek(place[0])
            return self._file.read(place[1])

    def keep(self, sha256: str, data: bytes) -> None:
        """On a full disk nothing is kept."""
        with self._lock, suppress(OSError):
            if self._end + len(data) > MOST_BYTES:
                self._places, self._end = {}, 0
            self._file.seek(self._end)
            if len(data) <= MOST_BYTES and self._file.write(data) == len(data):
                self._places[sha256] = self._end, len(data)
                self._end += len(data)


@cache
def _of_process(pid: int) -> ReadBlobs:
    return ReadBlobs()


def read_blobs() -> ReadBlobs:
    """A forked worker must not write to its parent's file."""
    return _of_process(os.getpid())
