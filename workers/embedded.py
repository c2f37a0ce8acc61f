"""Worker processes that the service starts and stops.

A worker's standard input is its queue: the settings, then a byte for each wake-up call. When it
closes, the service has gone, however that came about, and the worker goes too.
"""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress

from app import logs
from app.settings import Settings
from quakescore.cli import service_packages
from quakescore.support.parallel import lower_priority
from workers.job import Worker
from workers.warm_up import warm_up_methods

logger = logging.getLogger(__name__)


class EmbeddedQueue:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._processes = [self._start() for _ in range(settings.workers)]

    def _start(self) -> subprocess.Popen[bytes]:
        process = service_packages.start(__name__, "main")
        assert process.stdin is not None
        process.stdin.write(self._settings.model_dump_json().encode() + b"\n")
        process.stdin.flush()
        if hasattr(os, "set_blocking"):  # not on Windows before Python 3.12
            os.set_blocking(process.stdin.fileno(), False)
        return process

    def wake(self, jobs: int) -> None:
        for index, process in enumerate(self._processes):
            assert process.stdin is not None
            if process.poll() is not None:
                logger.warning("a worker ended with code %s; starting another", process.returncode)
                process.stdin.close()
                self._processes[index] = self._start()
            elif jobs:
                with suppress(OSError):
                    os.write(process.stdin.fileno(), b".")

    def check(self) -> None:
        if self._processes and all(process.poll() is not None for process in self._processes):
            raise ConnectionError("no worker process is alive")

    def close(self) -> None:
        for process in self._processes:
            assert process.stdin is not None
            process.stdin.close()
        for process in self._processes:
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()


def main() -> None:
    settings = Settings.model_validate_json(sys.stdin.buffer.readline())
    logs.configure(settings)
    worker, called = Worker(settings), threading.Event()

    def listen() -> None:
        while os.read(sys.stdin.fileno(), 4096):
            called.set()
        try:
            worker.release()
        finally:
            os._exit(0)

    if sys.platform == "win32":  # there, loading it hangs while a thread waits on standard input
        import scipy.linalg  # noqa: F401

    threading.Thread(target=listen, daemon=True).start()
    lower_priority()
    warm_up_methods(lambda: worker.claim is not None)
    while True:
        called.clear()
        if not worker.run_next():
            called.wait()
