"""Reads of a few rows, which every poll makes."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from sqlalchemy.exc import OperationalError

from app.store.database import OUTAGES

T = TypeVar("T")
THREADS = 2  # more would only slow each other, by handing the GIL around


class ShortReads:
    """They have their own threads, so they wait behind no list and hold up no other request.

    While the database is away they can block for seconds. Then one at a time tries, and the others
    fail at once.
    """

    def __init__(self) -> None:
        self._threads, self._trying = ThreadPoolExecutor(THREADS, "short-read"), threading.Lock()
        self._away = False

    async def __call__(self, read: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self._threads.submit(self._read, read, arguments))

    def _read(self, read: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        if (was_away := self._away) and not self._trying.acquire(blocking=False):
            raise OperationalError(None, None, ConnectionError("it has not answered again yet"))
        try:
            found = read(*arguments)
        except OUTAGES:
            self._away = True
            raise
        finally:
            if was_away:
                self._trying.release()
        self._away = False
        return found


short_read = ShortReads()
