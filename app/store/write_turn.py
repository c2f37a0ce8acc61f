"""Taking turns at writing to a SQLite file."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

WAIT = 120  # seconds


def can_lose_commits(version: tuple[int, ...] = sqlite3.sqlite_version_info) -> bool:
    """These releases can, if one connection writes while another copies the log to the file."""
    mended = {(3, 44): (3, 44, 6), (3, 50): (3, 50, 7)}
    return version < mended.get((version[0], version[1]), (3, 51, 3))


class WriteTurn:
    """Held for a write, which may copy the log as it ends, and for any other copying of the log."""

    def __init__(self, file: str) -> None:
        # SQLite's own waiting is by ever longer naps, in which later writers can get ahead.
        self._threads = threading.RLock()
        self._processes = FileLock(f"{file}-turn") if can_lose_commits() else None

    @contextmanager
    def taken(self) -> Iterator[None]:
        with self._threads, self.among_processes(WAIT):
            yield

    @contextmanager
    def among_processes(self, seconds: float) -> Iterator[None]:
        if self._processes is None:
            yield
            return
        try:
            self._processes.acquire(seconds, poll_interval=0.002)
        except Timeout:
            raise sqlite3.OperationalError("database is locked") from None
        try:
            yield
        finally:
            self._processes.release()
