"""Drawing on every core. One process imports matplotlib while the tests run, and forks the rest."""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any

from quakescore.support.parallel import thread_count

MAX_PROCESSES = 4
# These two are of the process that hands out the work.
_pools: list[Executor] = []
_begun: dict[str | None, Future[Any]] = {}


class DrawingProcesses:
    """To be made before any thread starts, since it forks. Where it cannot, one thread draws."""

    def __init__(self) -> None:
        processes = min(thread_count(), MAX_PROCESSES)
        if processes > 1 and sys.platform == "linux" and threading.active_count() == 1:
            self._first = _forked(1, _start, processes)
        else:
            self._first = ThreadPoolExecutor(1)
            _pools.append(ThreadPoolExecutor(1))
        self._sent: dict[str | None, Future[None]] = {}

    def begin(self, key: str | None, work: Callable[..., Any], *arguments: Any) -> None:
        self._sent[key] = self._first.submit(_begin, key, work, *arguments)

    def result(self, key: str | None) -> Any:
        self._sent[key].result()
        return self._first.submit(_result, key).result()

    def close(self) -> None:
        try:
            self._first.submit(_close).result()
        finally:
            self._first.shutdown()


def _forked(processes: int, prepare: Callable[..., None], *arguments: int) -> Executor:
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), prepare, arguments)
    pool.submit(int)  # forks them all
    return pool


def _start(processes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the command answers Ctrl-C, and stops these
    os.nice(5)  # the tests go first, as the last figures wait for them
    importlib.import_module("quakescore.figures")
    _pools.append(_forked(processes, _end_with_parent))
    _end_with_parent()


def _end_with_parent() -> None:
    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            signal.raise_signal(signal.SIGKILL)

    threading.Thread(target=wait, daemon=True).start()


def _begin(key: str | None, work: Callable[..., Any], *arguments: Any) -> None:
    _begun[key] = _pools[-1].submit(work, *arguments)


def _result(key: str | None) -> Any:
    return _begun.pop(key).result()


def _close() -> None:
    _pools.pop().shutdown(cancel_futures=True)
