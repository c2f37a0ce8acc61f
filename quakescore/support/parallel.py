"""Work in short batches on a thread pool, with results that do not depend on the threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from numpy.random import Generator

from quakescore.errors import InputError
from quakescore.support.progress import steps

T = TypeVar("T")
R = TypeVar("R")
NICENESS = 10
POOL = "quakescore-batch"  # work inside a batch starts no further threads


def thread_count() -> int:
    """QUAKESCORE_THREADS, or else the cores that this process may use."""
    if stated := os.environ.get("QUAKESCORE_THREADS"):
        if not stated.isdecimal() or int(stated) < 1:
            raise InputError("QUAKESCORE_THREADS must be a whole number of 1 or more")
        return int(stated)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """`work` of each item, in order. Only a few results are held at a time."""
    threads = min(thread_count(), len(items))
    if threads <= 1 or threading.current_thread().name.startswith(POOL):
        yield from (work(item) for item in steps(items))
        return
    # A pool per call, because threads do not survive a worker's fork.
    with ThreadPoolExecutor(threads, POOL) as pool:
        pending: deque[Future[R]] = deque()
        for item in steps(items):
            pending.append(pool.submit(work, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def in_batches(
    work: Callable[[range, Generator], R],
    total: int,
    size: float,
    rng: Generator,
    threads: bool = True,
) -> Iterator[R]:
    """`work` of each batch of `range(total)`, each with a random stream of its own.

    `size` must follow from the inputs alone, or the numbers would depend on the machine.
    """
    step = int(min(max(size, 1), max(total, 1)))
    batches = [range(first, min(first + step, total)) for first in range(0, total, step)]
    pairs = list(zip(batches, rng.spawn(len(batches)), strict=True))
    if not threads:
        return (work(*pair) for pair in steps(pairs))
    return in_threads(lambda pair: work(*pair), pairs)


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """The items, each made on a thread while the one before it is in use."""
    if thread_count() == 1:
        yield from items
        return
    with ThreadPoolExecutor(1, POOL) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def lower_priority(pid: int = 0, by: int = NICENESS) -> None:
    """Let other processes go first, so that a service answers while this one computes."""
    if hasattr(os, "setpriority"):
        with suppress(OSError):  # it has ended
            os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, pid) + by)
        _lower_session(pid or os.getpid())


def _lower_session(pid: int) -> None:
    """Linux shares the cores among sessions first, whatever the niceness of their processes."""
    with suppress(OSError):
        try:
            if os.getsid(pid) == pid:
                niceness = os.getpriority(os.PRIO_PROCESS, pid)
                Path(f"/proc/{pid}/autogroup").write_text(str(niceness))
        except BlockingIOError:  # it takes ten such changes a second, unless they are root's
            threading.Timer(0.1, _lower_session, [pid]).start()
