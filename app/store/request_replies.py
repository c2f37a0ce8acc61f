"""The records of requests that were answered with a 202. The service runs these, and no worker."""

import json
from collections.abc import Iterable, Mapping
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store import blobs, jobs, resources
from app.store.database import Database
from app.store.jobs import Claim
from app.store.tables import JobRow, Json, new_id, now

IS_REQUEST = JobRow.kind == jobs.REQUEST
KEPT_FOR = timedelta(days=1)


def start(database: Database, session: Session, request: Json, lease_seconds: float) -> Claim:
    lease = timedelta(seconds=lease_seconds)
    held = {"status": "running", "claim": new_id(), "lease_until": jobs.clock(session) + lease}
    session.add(row := JobRow(kind=jobs.REQUEST, request=request, **held))
    session.flush()
    return Claim(database, row, lease)


def end(claim: Claim, status: int, headers: Mapping[str, str], body: Iterable[bytes]) -> None:
    if status >= 400:
        return claim.fail(**json.loads(b"".join(body)))
    packed, outcome = blobs.Packed(body), {"status": status, "headers": dict(headers)}
    claim.succeed(
        lambda session: blobs.columns(session, {"result_blob": packed}) | {"outcome": outcome}
    )


def forget_old(session: Session) -> None:
    old = session.scalars(
        select(JobRow).where(IS_REQUEST, JobRow.finished_at < now() - KEPT_FOR)
    ).all()
    for row in old:
        resources.remove(session, row)
    blobs.drop_unused(session, blobs.cited_by(old))
