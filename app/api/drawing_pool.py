"""Processes that draw figures, so that matplotlib holds up no request."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import cache
from typing import Any

from app.settings import Settings
from app.store.database import Database
from quakescore.cli import service_packages
from quakescore.support.parallel import lower_priority

PROCESSES = 2


class DrawingPool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pool = self._start()

    def _start(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(PROCESSES, context, service_packages.call, (__name__, "set_up"))

    def warm_up(self) -> None:
        """Start the processes, now that a figure is likely to be asked for."""
        with suppress(RuntimeError):
            for _ in range(PROCESSES):
                self._pool.submit(int)

    async def make(self, work: Callable[..., bytes], *arguments: Any) -> bytes:
        """`work(database, *arguments)`, tried once more if its process is lost."""
        pool = self._pool
        try:
            return await asyncio.wrap_future(pool.submit(_call, self._settings, work, arguments))
        except BrokenProcessPool:
            if pool is self._pool:
                self._pool = self._start()
        return await asyncio.wrap_future(self._pool.submit(_call, self._settings, work, arguments))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def set_up() -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    import quakescore.figures  # noqa: F401

    lower_priority()


@cache
def _database(settings_json: str) -> Database:
    return Database(Settings.model_validate_json(settings_json))


def _call(settings: Settings, work: Callable[..., bytes], arguments: tuple[Any, ...]) -> bytes:
    return work(_database(settings.model_dump_json()), *arguments)
