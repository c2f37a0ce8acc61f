"""The job body: claim a job, keep its lease while it runs, and store what comes of it."""

import logging
import os
import threading
import time
from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from app import logs
from app.settings import Settings
from app.store import jobs
from app.store.database import OUTAGES, Database
from app.store.jobs import Claim
from app.store.space import DiskFullError, full_disk
from quakescore.errors import InputError
from quakescore.formats.fdsn import EventServiceError
from quakescore.support.progress import reporting_to
from workers.tasks import TASKS

logger = logging.getLogger(__name__)
RENEW_SECONDS = 0.5
GRACE_SECONDS = 4.0  # for a stopped job to reach a checkpoint, before its process is ended


class Stopped(BaseException):
    """The job is no longer ours. Not an Exception, so that no method catches it."""


class Worker:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.claim: Claim | None = None
        self._claiming = threading.Lock()

    def run_next(self) -> bool:
        """Run the job that is next in line, and say whether there was one."""
        try:
            with self._claiming:
                self.claim = jobs.claim_next(self.database, self.settings.lease_seconds)
            if self.claim is None:
                return False
            with logs.about(job_id=self.claim.job.id, request_id=self.claim.job.request_id):
                self._run(self.claim)
        except (*OUTAGES, DiskFullError) as error:
            logger.warning("the database is not available: %s", getattr(error, "orig", error))
            if self.claim:
                self._hand_back(self.claim, getattr(error, "connection_invalidated", False))
            return False
        finally:
            self.claim = None
        return True

    def release(self) -> None:
        """Hand back the running job, before the process ends. It claims no other."""
        self._claiming.acquire(timeout=5)
        if claim := self.claim:
            claim.release()
            logger.info("the job was handed back", extra={"fields": {"job_id": claim.job.id}})

    def _hand_back(self, claim: Claim, was_away: bool) -> None:
        """An outage is not the job's fault, and costs it no attempt. Any other error does."""
        while not self.database.answers():
            was_away = True
            time.sleep(1)
        if was_away:
            with suppress(*OUTAGES):
                claim.release()

    def _run(self, claim: Claim) -> None:
        job, started = claim.job, time.monotonic()
        lease = Lease(claim, self.settings.job_seconds)
        ended = "succeeded"
        try:
            with reporting_to(lease.report):
                finish = TASKS[job.kind](self.database, self.settings, job)
            lease.end()
            claim.succeed(finish)
        except Stopped:
            ended = "was stopped"
        except OUTAGES:
            raise
        except EventServiceError as error:
            ended = "was let down"
            claim.fail(502, str(error))
        except InputError as error:
            ended = "was refused"
            claim.fail(422, str(error))
        except Exception as error:
            ended = "failed"
            logger.exception("the job raised")
            cause = "ran out of memory" if isinstance(error, MemoryError) else "met a fault"
            detail = f"the job {cause} ({type(error).__name__}); see job {job.id} in the log"
            claim.fail(*((507, full) if (full := full_disk(error)) else (500, detail)))
        finally:
            lease.end()
        fields = {
            "kind": job.kind,
            "attempt": job.attempts,
            "seconds": round(time.monotonic() - started, 3),
        }
        logger.info("the job %s", ended, extra={"fields": fields})


class Lease:
    """Renews a claim from a thread, so that a long step does not look like a dead worker."""

    def __init__(self, claim: Claim, limit: float) -> None:
        self._claim, self._limit, self._started = claim, limit, time.monotonic()
        self._progress, self._lost = 0.0, False
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._renew, daemon=True)
        self._thread.start()

    def report(self, progress: float) -> None:
        if self._lost:
            raise Stopped
        self._progress = progress

    def end(self) -> None:
        self._ended.set()
        self._thread.join()

    def _renew(self) -> None:
        while not self._lost and not self._ended.wait(RENEW_SECONDS):
            try:
                if time.monotonic() - self._started > self._limit:
                    self._claim.fail(422, f"the job passed its time limit of {self._limit:g} s")
                self._lost = not self._claim.renew(self._progress)
            except (DBAPIError, DiskFullError, *OUTAGES):
                continue  # the work goes on, and the claim holds unless it lapses first
        if not self._ended.wait(GRACE_SECONDS):
            # Nothing can interrupt a kernel. Whoever started this process starts another.
            fields = {"job_id": self._claim.job.id}
            logger.warning("a stopped job runs on, so its process ends", extra={"fields": fields})
            os._exit(1)
