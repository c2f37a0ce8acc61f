"""The service's one background thread: it wakes workers, sweeps, and starts what is due."""

import logging
import queue
import threading
import time
from typing import Protocol

from app.settings import Settings
from app.store import changes, experiments, house, idempotent_replies, jobs, request_replies
from app.store.database import OUTAGES, Database

logger = logging.getLogger(__name__)
SWEEP_SECONDS = 1.0
TIDY_SECONDS = 3600.0
MOST_CALLS = 100  # at once; a worker that is awake goes on until nothing waits


class Queue(Protocol):
    def wake(self, jobs: int) -> None: ...
    def check(self) -> None: ...
    def close(self) -> None: ...


class Dispatcher:
    """Requests only leave a note here, so a broker that is down never holds one up."""

    def __init__(self, settings: Settings, database: Database, workers: Queue) -> None:
        self._workers = workers
        self._settings, self._database = settings, database
        self._trust_leases_until = self._tidy_at = 0.0
        self._calls: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def wake(self, jobs: int = 1) -> None:
        """Call this after the jobs are committed."""
        self._calls.put(jobs)

    def check(self) -> None:
        self._workers.check()

    def close(self) -> None:
        self._calls.put(None)
        self._thread.join(10)
        self._workers.close()

    def _run(self) -> None:
        due, last_error = 0.0, ""
        while (calls := self._gather(due)) is not None:
            try:
                if time.monotonic() >= due:
                    due = time.monotonic() + SWEEP_SECONDS
                    calls += self._sweep()
                self._workers.wake(min(calls, MOST_CALLS))
                last_error = ""
            except Exception as error:  # this thread must outlive any outage
                if (cause := type(error).__name__) != last_error:
                    logger.warning("cannot reach the database or the workers: %s", cause)
                last_error = cause

    def _sweep(self) -> bool:
        """Say whether any job waits, as its message may have been lost."""
        try:
            if self._database.space.ran_out:
                self._database.space.give_back()
            if time.monotonic() >= self._trust_leases_until:
                jobs.sweep(self._database, self._settings.max_attempts)
            experiments.start_due_imports(self._database)
            house.start_due_issues(self._database)
            if time.monotonic() >= self._tidy_at:
                self._tidy_at = time.monotonic() + TIDY_SECONDS
                idempotent_replies.forget_old(self._database)
                with self._database.write() as session:
                    changes.forget_old(session)
                    request_replies.forget_old(session)
            return jobs.any_waiting(self._database)
        except OUTAGES:
            # No worker could renew its lease meanwhile, so each gets the time to.
            self._trust_leases_until = time.monotonic() + self._settings.lease_seconds
            raise

    def _gather(self, until: float) -> int | None:
        """The calls that have come by then, or None once closed."""
        try:
            calls = [self._calls.get(timeout=max(until - time.monotonic(), 0))]
        except queue.Empty:
            return 0
        calls += [self._calls.get() for _ in range(self._calls.qsize())]
        return None if None in calls else sum(filter(None, calls))


def start(settings: Settings, database: Database) -> Dispatcher:
    # Imported here, because each costs time that the other kind of service need not spend.
    if settings.broker_url:
        from workers.celery_queue import CeleryQueue

        return Dispatcher(settings, database, CeleryQueue(settings))
    from workers.embedded import EmbeddedQueue

    return Dispatcher(settings, database, EmbeddedQueue(settings))
