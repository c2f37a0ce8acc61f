"""Blobs that this process has read, so that a long series comes from the database only once."""

import os
from collections.abc import Callable
from functools import cache

from quakescore.support.spool import Spool

MOST_BYTES = 2 << 30


class ReadBlobs:
    """Unpacked, in a temporary file. A hash names its bytes, so none is ever out of date."""

    def __init__(self) -> None:
        self._spool = Spool(in_memory=1)
        self._readers: dict[str, Callable[[], bytes]] = {}

    def __contains__(self, sha256: str) -> bool:
        return sha256 in self._readers

    def get(self, sha256: str) -> bytes | None:
        read = self._readers.get(sha256)
        return read() if read else None

    def keep(self, sha256: str, data: bytes) -> None:
        """On a full disk nothing is kept."""
        try:
            if self._spool.size + len(data) > MOST_BYTES:
                self._spool, self._readers = Spool(in_memory=1), {}
            if len(data) <= MOST_BYTES:
                self._readers[sha256] = self._spool.keep(data)
        except OSError:
            self._spool, self._readers = Spool(in_memory=1), {}


@cache
def _of_process(pid: int) -> ReadBlobs:
    return ReadBlobs()


def read_blobs() -> ReadBlobs:
    """A forked worker must not write to its parent's file."""
    return _of_process(os.getpid())
