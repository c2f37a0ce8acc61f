"""Figures of what is stored are drawn in other processes, so that they hold up no request."""

import asyncio
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from typing import Any

from app.settings import Settings
from app.store.database import Database
from quakescore.cli import service_packages
from quakescore.support.drawing_pool import DrawingPool

PROCESSES = 2


class StorePool(DrawingPool):
    def __init__(self, settings: Settings) -> None:
        super().__init__(PROCESSES, partial(service_packages.call, __name__, "import_figures"))
        self._settings = settings

    async def make(self, work: Callable[..., bytes], *arguments: Any) -> bytes:
        """`work(database, *arguments)`, tried once more if its process is lost."""
        try:
            return await asyncio.wrap_future(self.submit(_call, self._settings, work, arguments))
        except BrokenProcessPool:
            return await asyncio.wrap_future(self.submit(_call, self._settings, work, arguments))


def import_figures() -> None:
    import quakescore.figures  # noqa: F401


@cache
def _database(settings_json: str) -> Database:
    return Database(Settings.model_validate_json(settings_json))


def _call(settings: Settings, work: Callable[..., bytes], arguments: tuple[Any, ...]) -> bytes:
    return work(_database(settings.model_dump_json()), *arguments)
