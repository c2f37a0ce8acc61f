"""A process that answers the service's heavy requests, one at a time.

Calls and replies are pickled on its standard input and output. When the input closes, the service
has gone, and so does this.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from app import logs
from app.settings import Settings
from quakescore.cli import service_packages
from quakescore.support.parallel import lower_priority

ENTRY = ("app.server", "serve_requests")


@dataclass(frozen=True)
class Reply:
    status: int
    headers: dict[str, str]
    body: bytes | Path  # a long one is a file
    jobs: int = 0  # that it has queued for the workers


class LostError(RuntimeError):
    """The process has ended."""


class JobProcess:
    """The service's end. Each method but `kill` blocks."""

    def __init__(self, settings: Settings, folder: Path, warms_up: bool) -> None:
        self._process = service_packages.start(*ENTRY, stdout=subprocess.PIPE)
        lower_priority(self._process.pid, 2)  # from here, as its imports take seconds
        self.is_slowed = False
        self._first = settings.model_dump_json(), folder, warms_up

    def wait_until_ready(self) -> None:
        self._ask(self._first)

    def answer(self, call: bytes) -> Reply:
        return cast(Reply, self._ask(call))

    def _ask(self, message: object) -> object:
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        try:
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise LostError from None

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def slow_down(self) -> None:
        """For good, as a process cannot get its priority back."""
        if not self.is_slowed:
            self.is_slowed = True
            lower_priority(self._process.pid, 15)

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:
            pass


def serve(
    answering: Callable[[Settings, Path], Callable[[bytes], Reply]],
    warm_ups: Sequence[Callable[[], object]],
) -> None:
    """The process's own end. It warms up while no call waits."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # or whatever is printed would be taken for a reply
    stated, folder, warms_up = pickle.load(sys.stdin.buffer)
    logs.configure(settings := Settings.model_validate_json(stated))
    answer, calls, waiting = (
        answering(settings, folder),
        queue.SimpleQueue[bytes](),
        list(warm_ups) * warms_up,
    )

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    reply = None
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        while waiting:
            try:
                calls.put(calls.get(timeout=0.3))
                break
            except queue.Empty:
                waiting.pop(0)()
        reply = answer(calls.get())
