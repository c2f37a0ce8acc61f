"""Celery on Redis. A message names no job: it tells some worker to take the next one."""

import logging
import os
import signal
import socket
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery, signals

from app import logs
from app.settings import Settings
from quakescore.cli import service_packages
from quakescore.errors import InputError
from quakescore.support.parallel import lower_priority
from workers.job import Worker
from workers.warm_up import warm_up_methods

TASK = "quakescore.run_next"
LOOK_SECONDS = 5
STALE_SECONDS = 120  # the sweep calls again for as long as work is waiting
CERTIFICATE_RULES = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


def _verified(url: str) -> str:
    """Unless it is told otherwise, Celery accepts any certificate."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    query = {"ssl_cert_reqs": "required"} | dict(parse_qsl(parts.query))
    if query["ssl_cert_reqs"] not in CERTIFICATE_RULES:
        raise InputError("QUAKESCORE_BROKER_URL: ssl_cert_reqs is required, optional or none")
    query.setdefault("ssl_check_hostname", str(query["ssl_cert_reqs"].lower().endswith("required")))
    return parts._replace(query=urlencode(query)).geturl()


class _Celery(Celery):  # type: ignore[misc]
    """Goes by our settings, where Celery would prefer the CELERY_* variables of another program."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._url = settings, _verified(settings.broker_url or "")
        super().__init__(
            "quakescore", loader="app", backend="disabled", broker=self._url, set_as_current=False
        )

    def connection_for_read(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_read(self._url, **options)

    def connection_for_write(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_write(self._url, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        """A process that is spawned, and not forked, makes its own with the task and the hooks."""
        return service_packages.call, (__name__, "spawned", self.settings.model_dump_json())


def make_celery(settings: Settings) -> Celery:
    celery = _Celery(settings)
    celery.conf.update(
        task_default_queue="quakescore",
        task_acks_late=False,  # the lease does what a late ack would
        task_ignore_result=True,
        task_publish_retry=False,
        # Take a message only for an idle process. A prefetch count of 1 would do that too, but an
        # ack that fails while Redis is away keeps its slot, and the worker never listens again.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2},
    )
    return celery


class CeleryQueue:
    def __init__(self, settings: Settings) -> None:
        self._celery = make_celery(settings)
        self._connection = self._celery.connection_for_write()

    def wake(self, jobs: int) -> None:
        try:
            for _ in range(jobs):
                self._connection.ensure_connection(max_retries=0)
                self._celery.send_task(TASK, connection=self._connection, expires=STALE_SECONDS)
        except Exception:
            self._connection.collect()
            self._connection = self._celery.connection_for_write()
            raise

    def check(self) -> None:
        with self._celery.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)

    def close(self) -> None:
        self._connection.collect()
        self._celery.close()


@cache
def spawned(settings_json: str) -> Celery:
    os.environ["FORKED_BY_MULTIPROCESSING"] = "1"  # Celery's word for a fresh interpreter
    return _with_task(Settings.model_validate_json(settings_json))


def _with_task(settings: Settings) -> Celery:
    celery, busy = make_celery(settings), threading.Lock()

    @cache
    def worker() -> Worker:
        """Made on first use in each process, as connections must not cross a fork."""
        return Worker(settings)

    def run_all() -> None:
        with busy:
            while worker().run_next():
                pass

    def hand_back() -> None:
        try:
            worker().release()
        finally:
            os._exit(0)

    def wake_up() -> None:
        # Not sooner, as the pool sets its own handler once the process has started. And from a
        # thread: the signal may come while this one holds the job's row.
        signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=hand_back).start())
        run_all()

    def look_now_and_then() -> None:
        """So work goes on while Redis is away, or if Celery should not find back to it."""
        while True:
            time.sleep(LOOK_SECONDS)
            run_all()

    def start_process(**_: object) -> None:
        threading.Thread(target=look_now_and_then, daemon=True).start()
        warm_up_methods(busy.locked)

    def end_process(**_: object) -> None:
        """One that no message has woken has no handler of ours, but may have found a job itself."""
        worker().release()

    celery.task(name=TASK)(wake_up)
    signals.setup_logging.connect(lambda **_: logs.configure(settings), weak=False)
    signals.worker_process_init.connect(start_process, weak=False)
    signals.worker_process_shutdown.connect(end_process, weak=False)
    return celery


def work(settings: Settings) -> None:
    """Be a Celery worker until told to stop."""
    celery = _with_task(settings)
    lower_priority()

    def stop_processes(**_: object) -> None:
        logging.getLogger("celery.worker.request").disabled = True  # it takes this for a crash
        # Celery would wait for running jobs, which can take an hour. Another worker redoes them.
        for pid in runner.pool.info["processes"]:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)

    signals.worker_shutting_down.connect(stop_processes, weak=False)
    runner = celery.Worker(
        concurrency=max(settings.workers, 1),
        hostname=f"quakescore-{os.getpid()}@{socket.gethostname()}",
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
        quiet=True,
    )
    runner.start()
