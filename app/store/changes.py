"""The log of changes to jobs, evaluations, entries and revisions.

A transaction notes what it changes, and `write` logs that as its last step.
"""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, func, insert, select
from sqlalchemy.orm import Session

from app.store import statuses
from app.store.tables import ChangeRow, EntryRow, JobRow, RevisionRow, now

KEPT_FOR = timedelta(days=7)
LOCK = 0x71756B65  # any number that no other user of the database locks
EVALUATION_LOCKS = 64  # the numbers after it
CITED = ("evaluation_id", "fit_id", "experiment_id")
AT_A_TIME = 1000


def of_jobs(session: Session, ids: Iterable[str]) -> None:
    session.info.setdefault("changed_jobs", {}).update(dict.fromkeys(ids))


def of_row(session: Session, row: EntryRow | RevisionRow, status: str) -> None:
    change = {"kind": row.noun, "id": row.id, "status": status, "experiment_id": row.experiment_id}
    session.info.setdefault("changes", []).append({"owner": row.owner, "change": change})


def write(session: Session) -> None:
    session.flush()
    ids, rows = list(session.info.pop("changed_jobs", ())), session.info.pop("changes", [])
    if not ids and not rows:
        return
    names = ("id", "owner", "kind", "status", *CITED)
    evaluations: dict[str, Any] = {}
    for first in range(0, len(ids), AT_A_TIME):
        wanted = JobRow.id.in_(ids[first : first + AT_A_TIME])
        columns = select(*(JobRow.__table__.c[name] for name in names))
        for job in session.execute(columns.where(wanted).order_by(JobRow.serial)):
            cited = {name: getattr(job, name) for name in CITED if getattr(job, name)}
            change = {"kind": "job", "id": job.id, "status": job.status, "work": job.kind} | cited
            rows.append({"owner": job.owner, "change": change})
            evaluations |= {job.evaluation_id: job} if job.evaluation_id else {}
    # Of two jobs that end at once, one must see that the other has.
    for lock in sorted({LOCK + 1 + int(id, 16) % EVALUATION_LOCKS for id in evaluations}):
        _take(session, lock)
    for id, job in evaluations.items():
        every = list(session.scalars(select(JobRow.status).filter_by(evaluation_id=id)))
        has_just_begun = job.status == "running" and every.count("accepted") == len(every) - 1
        if (status := statuses.overall(every)) != "running" or has_just_begun:
            change = {"kind": "evaluation", "id": id, "status": status, "evaluation_id": id}
            rows.append({"owner": job.owner, "change": change})
    if rows:
        _take(session, LOCK)  # as late as can be: every other writer waits for this one's commit
        session.execute(insert(ChangeRow), rows)


def _take(session: Session, lock: int) -> None:
    if session.get_bind().dialect.name != "sqlite":  # which has only one writer anyway
        session.execute(select(func.pg_advisory_xact_lock(lock)))


def span(session: Session) -> tuple[int, int]:
    """The number before the first that is kept, and the last."""
    first, last = (session.scalar(select(end(ChangeRow.serial))) for end in (func.min, func.max))
    return (first or 1) - 1, last or 0


def after(session: Session, serial: int) -> list[ChangeRow]:
    later = select(ChangeRow).where(ChangeRow.serial > serial)
    return list(session.scalars(later.order_by(ChangeRow.serial).limit(AT_A_TIME)))


def forget_old(session: Session) -> None:
    """The last stays, or SQLite would number the next from 1."""
    old = ChangeRow.created_at < now() - KEPT_FOR
    session.execute(delete(ChangeRow).where(old, ChangeRow.serial < span(session)[1]))
