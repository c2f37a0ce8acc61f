"""The life cycle of jobs. The row owns the state; a queue message is only a wake-up call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Any

from sqlalchemy import ColumnElement, Update, func, select, update
from sqlalchemy.orm import Session

from app.store import changes, statuses
from app.store.database import Database
from app.store.tables import JobRow, Json, new_id, now
from quakescore.methods.registry import METHODS
from quakescore.support.progress import UNFINISHED, Status

Finish = Callable[[Session], dict[str, Any]]
REQUEST = "request"  # the kind of job that the service runs itself


@dataclass(frozen=True)
class Claim:
    """One worker's hold on one job. Every write under it does nothing once the hold is lost."""

    database: Database
    job: JobRow
    lease: timedelta

    def _update(self, session: Session, **values: Any) -> bool:
        held = (
            JobRow.id == self.job.id,
            JobRow.claim == self.job.claim,
            JobRow.status == "running",
        )
        statement = update(JobRow).where(*held).values(**values)
        if "status" in values:
            return _changed(session, statement)
        return session.scalar(statement.returning(JobRow.id)) is not None

    def renew(self, progress: float) -> bool:
        with self.database.write() as session:
            return self._update(session, lease_until=clock(session) + self.lease, progress=progress)

    def succeed(self, finish: Finish) -> None:
        """`finish` stores the work in the same transaction, and gives the job's last columns."""
        with self.database.write(self.job.owner, self.job.request_id) as session:
            if self._update(session, status="successful", progress=1.0, finished_at=now()):
                session.execute(update(JobRow).filter_by(id=self.job.id).values(**finish(session)))

    def fail(self, status: int, detail: str, **more: Any) -> None:
        with self.database.write() as session:
            self._update(
                session, status="failed", error=problem(status, detail, **more), finished_at=now()
            )

    def release(self) -> None:
        """Hand the job back, for a reason that is not its fault."""
        with self.database.write() as session:
            self._update(session, status="accepted", progress=0.0, attempts=JobRow.attempts - 1)


def problem(status: int, detail: str, **more: Any) -> Json:
    """An RFC 9457 problem."""
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": status, "detail": detail, **more}


def clock(session: Session) -> datetime:
    """Leases go by the database's clock, since workers' clocks may differ."""
    if session.get_bind().dialect.name == "sqlite":
        return now()
    time: datetime = session.execute(select(func.clock_timestamp())).scalar_one()
    return time


def claim_next(database: Database, lease_seconds: float) -> Claim | None:
    if not any_waiting(database):  # an idle worker takes no write lock
        return None
    lease = timedelta(seconds=lease_seconds)
    with database.write() as session:
        waiting = select(JobRow).filter_by(status="accepted").order_by(JobRow.turn, JobRow.serial)
        waiting = waiting.limit(1).with_for_update(skip_locked=True)
        while (job := session.scalar(waiting)) and _is_being_simulated(session, job):
            waiting = waiting.where(JobRow.id != job.id)
        if job is None:
            return None
        job.status = "running"
        job.claim = new_id()
        job.lease_until = clock(session) + lease
        job.attempts += 1
        changes.of_jobs(session, [job.id])
    return Claim(database, job, lease)


def _is_being_simulated(session: Session, job: JobRow) -> bool:
    """Whether a running job shares this one's simulations. Its worker then comes to this next."""
    method = METHODS.get(job.request.get("method", ""))
    if method is None or method.stream == method.name:
        return False
    running = select(JobRow.request).filter_by(evaluation_id=job.evaluation_id, status="running")
    wanted = job.request | {"method": method.stream, "key": None}
    return any(other | {"key": None} == wanted for other in session.scalars(running))


def any_waiting(database: Database) -> bool:
    with database.read() as session:
        return session.scalar(select(JobRow.id).filter_by(status="accepted").limit(1)) is not None


def sweep(database: Database, max_attempts: int) -> None:
    """Requeue the jobs whose workers have gone silent, and give up on those that keep doing so."""
    with database.read() as session:
        lapsed = (JobRow.status == "running") & (JobRow.lease_until < clock(session))
        if session.scalar(select(JobRow.id).where(lapsed).limit(1)) is None:
            return
    detail = f"the worker was lost in each of {max_attempts} attempts; it may run out of memory"
    with database.write() as session:
        for which, error in (
            (JobRow.kind == REQUEST, problem(503, "the service stopped; send the request again")),
            (JobRow.attempts >= max_attempts, problem(500, detail)),
        ):
            ended = {"status": "failed", "error": error, "finished_at": now()}
            _changed(session, update(JobRow).where(lapsed, which).values(**ended))
        _changed(session, update(JobRow).where(lapsed).values(status="accepted", progress=0.0))


def dismiss(session: Session, which: ColumnElement[bool]) -> bool:
    """Cancel what is unfinished, and say if anything was. A worker stops at its next renewal."""
    statement = update(JobRow).where(which, JobRow.status.in_(UNFINISHED))
    return _changed(session, statement.values(status="dismissed", finished_at=now()))


def any_unfinished(database: Database, which: ColumnElement[bool]) -> bool:
    with database.short_reads.connect() as connection:
        return not set(connection.scalars(select(JobRow.status).where(which))).isdisjoint(
            UNFINISHED
        )


def overall_status(jobs: Sequence[JobRow]) -> Status:
    return statuses.overall(job.status for job in jobs)


def _changed(session: Session, statement: Update) -> bool:
    """Run a change of status, and say whether it found any job."""
    ids = session.scalars(statement.returning(JobRow.id)).all()
    changes.of_jobs(session, ids)
    return bool(ids)
