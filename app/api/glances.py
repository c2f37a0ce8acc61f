"""Reads of a few rows, which every poll makes."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi.concurrency import run_in_threadpool

from app.store.database import OUTAGES

T = TypeVar("T")


class Glances:
    """Runs them on the event loop, as under load a thread would mostly wait for the GIL.

    While the database is away they can block for seconds, and go to a thread after all.
    """

    def __init__(self) -> None:
        self._away = False

    async def __call__(self, read: Callable[..., T], *arguments: Any) -> T:
        try:
            found = await run_in_threadpool(read, *arguments) if self._away else read(*arguments)
        except OUTAGES:
            self._away = True
            raise
        self._away = False
        return found


glance = Glances()
