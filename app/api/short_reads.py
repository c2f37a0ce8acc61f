"""Reads of a few rows, which every poll makes."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import OperationalError

from app.store.database import OUTAGES

T = TypeVar("T")


class ShortReads:
    """Runs them on the event loop, as under load a thread would mostly wait for the GIL.

    While the database is away they can block for seconds. Then one at a time tries from a thread,
    and the others fail at once.
    """

    def __init__(self) -> None:
        self._away = self._trying = False

    async def __call__(self, read: Callable[..., T], *arguments: Any) -> T:
        if self._trying:
            raise OperationalError(None, None, ConnectionError("it has not answered again yet"))
        self._trying = self._away
        try:
            found = await run_in_threadpool(read, *arguments) if self._away else read(*arguments)
        except OUTAGES:
            self._away = True
            raise
        finally:
            self._trying = False
        self._away = False
        return found


short_read = ShortReads()
