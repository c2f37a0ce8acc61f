from typing import Any

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Gauge, generate_latest
from pydantic import BaseModel, Field
from sqlalchemy import func, select

from app.api.files import files
from app.api.service import Served
from app.store import keys, schema
from app.store.space import DiskFullError
from app.store.tables import STATUSES, JobRow, Role, now
from quakescore.version import __version__

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: str = "ok"
    version: str = __version__


class Me(BaseModel):
    id: str | None = Field(description="Null for a caller without a key.")
    name: str | None
    role: Role
    limits: dict[str, int] = Field(description="Empty while the service has no keys.")
    queued_jobs: int | None
    storage_bytes: int | None


@router.get("/health")
async def health() -> Health:
    """Whether the process answers."""
    return Health()


@router.get("/ready")
def ready(service: Served) -> Health:
    """Whether the database answers, with the right schema and room, and work can be handed out."""
    try:
        schema.check(service.database)
        service.database.space.check()
    except (schema.SchemaError, DiskFullError) as error:
        raise HTTPException(503, str(error)) from None
    try:
        service.request.app.state.parts.dispatcher.check()
    except Exception:  # each broker library has errors of its own
        why = "no worker is alive; accepted work waits"
        if service.settings.broker_url:
            why = "the broker cannot be reached; work goes on, but starts a few seconds late"
        raise HTTPException(503, why) from None
    return Health()


@router.get("/metrics", response_class=Response, responses=files("dat"))
def metrics(service: Served) -> Response:
    """For Prometheus: this process's requests, and the jobs of the whole service."""
    stored = CollectorRegistry()
    jobs = Gauge("quakescore_jobs", "Stored jobs.", ["status"], registry=stored)
    age = Gauge("quakescore_oldest_waiting_seconds", "Of the jobs that wait.", registry=stored)
    with service.database.read() as session:
        counts: Any = session.execute(select(JobRow.status, func.count()).group_by(JobRow.status))
        for status, count in (dict.fromkeys(STATUSES, 0) | dict(counts.all())).items():
            jobs.labels(status).set(count)
        oldest = session.scalar(select(func.min(JobRow.created_at)).filter_by(status="accepted"))
    age.set((now() - oldest).total_seconds() if oldest else 0)
    text = generate_latest(service.request.app.state.metrics) + generate_latest(stored)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@router.get("/v1/me")
def get_me(service: Served) -> Me:
    """The caller's role, its limits, and how much of them it has used."""
    caller, names = service.caller, {"requests_per_minute", "max_queued_jobs", "max_storage_bytes"}
    with service.database.read() as session:
        return Me(
            **vars(caller),
            limits={} if caller is keys.OPERATOR else service.settings.model_dump(include=names),
            queued_jobs=keys.queued_jobs(session, caller.id) if caller.id else None,
            storage_bytes=keys.stored_bytes(session, caller.id) if caller.id else None,
        )
