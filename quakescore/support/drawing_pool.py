"""Processes that draw figures: matplotlib is slow, and holds the GIL."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

from quakescore.support.parallel import lower_priority

T = TypeVar("T")


class DrawingPool:
    """Each process starts with `prepare`, which should import what it needs.

    With no processes one thread draws, for a main module that is not safe to import again.
    """

    def __init__(self, processes: int, prepare: Callable[[], object]) -> None:
        self._processes, self._prepare = processes, prepare
        self._pool = self._start()

    def _start(self) -> Executor:
        if not self._processes:
            return ThreadPoolExecutor(1)
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self._processes, context, _set_up, (self._prepare,))

    def warm_up(self) -> None:
        """Start the processes, now that a figure is likely to be asked for."""
        with suppress(RuntimeError):
            for _ in range(self._processes):
                self._pool.submit(int)

    def submit(self, work: Callable[..., T], *arguments: Any) -> Future[T]:
        """A pool that has lost a process is replaced."""
        try:
            return self._pool.submit(work, *arguments)
        except BrokenProcessPool:
            self._pool = self._start()
            return self._pool.submit(work, *arguments)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _set_up(prepare: Callable[[], object]) -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and stops these
    threading.Thread(target=leave_with_parent, daemon=True).start()
    prepare()
    lower_priority()
