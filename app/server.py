"""The application, put together."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import cache, partial
from importlib import import_module

from fastapi import Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry, ProcessCollector

from app import web
from app.api import (
    catalogs,
    changes,
    counts,
    derivations,
    downloads,
    entries,
    evaluations,
    experiments,
    fits,
    forecasts,
    health,
    imports,
    inspections,
    job_process,
    leaderboards,
    methods,
    problems,
    request_jobs,
    results,
)
from app.api.authentication import Authentication
from app.api.body_limit import BodyLimit
from app.api.head_requests import HeadRequests
from app.api.idempotency import Idempotency
from app.api.job_calls import Answering
from app.api.job_pool import JobPool
from app.api.known_parameters import known_parameters
from app.api.openapi import for_generators
from app.api.path_prefix import PathPrefix
from app.api.request_log import Problems, RequestLog
from app.api.service import Parts
from app.settings import Settings
from app.store.database import Database
from app.store.space import DiskFullError
from quakescore.support.compilation import PlainBudget
from quakescore.version import __version__
from workers import dispatcher
from workers.warm_up import warm_up_readers

DESCRIPTION = """
Tests earthquake forecasts. Upload a forecast and a catalog, start an evaluation, wait for it, and
fetch its numbers and figures. Times are ISO 8601 in UTC. Errors are RFC 9457 problems. Any POST
may carry an `Idempotency-Key` header, which makes it safe to send again. A route that computes
waits for its job; with `Prefer: respond-async` it answers at once with a 202 and that job.
"""
# Routes with a suffix or a fixed name come before those that take any id.
RESOURCES = (
    downloads, imports, derivations, counts, forecasts, catalogs, fits, evaluations, results,
    experiments, entries, leaderboards, methods, inspections, request_jobs, changes, health,
)  # fmt: skip


def create_app(
    settings: Settings, database: Database, stopping: Callable[[], bool] = bool
) -> FastAPI:
    """`stopping` tells long polls to answer now."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        workers = dispatcher.start(settings, database)
        app.state.parts, app.state.pool = (
            Parts(settings, database, workers),
            JobPool(settings, workers.wake),
        )
        with suppress(DiskFullError):
            database.space.check()  # which sets room aside
        yield
        await app.state.pool.close()
        workers.close()
        database.close()

    app: FastAPI = FastAPIOffline(
        title="Quakescore",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        responses=problems.RESPONSES,
        redoc_url=None,  # its bundle loads a logo from another host
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.stopping, app.state.metrics = stopping, CollectorRegistry()
    app.state.waiting, app.state.feed = 0, changes.Feed(database)
    ProcessCollector(registry=app.state.metrics)
    problems.install(app)
    # The last one that is added sees a request first.
    app.add_middleware(Idempotency, database=database)
    app.add_middleware(BodyLimit, max_upload_bytes=settings.max_upload_bytes)
    app.add_middleware(Authentication, settings=settings, database=database)
    app.add_middleware(Problems)
    app.add_middleware(web.ErrorPages)
    app.add_middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["GET", "HEAD", "POST", "DELETE"],
        allow_headers=[
            "Authorization",
            "Idempotency-Key",
            "If-None-Match",
            "Last-Event-ID",
            "Prefer",
            "X-Request-ID",
        ],
        expose_headers=[
            "Content-Disposition",
            "ETag",
            "Location",
            "Preference-Applied",
            "Retry-After",
            "X-Request-ID",
        ],
    )
    app.add_middleware(HeadRequests)
    app.add_middleware(RequestLog, registry=app.state.metrics)
    app.add_middleware(PathPrefix, prefix=settings.root_path)
    # Authentication checks the key. This only tells OpenAPI of it.
    shared = [Depends(known_parameters), Depends(HTTPBearer(auto_error=False))]

    app.include_router(entries.with_file, dependencies=shared)
    for resource in RESOURCES:
        app.include_router(resource.router, dependencies=shared)
    web.install(app)
    described = app.openapi
    vars(app)["openapi"] = cache(lambda: for_generators(described()))
    return app


def serve_requests() -> None:
    """Be one of the processes that answer heavy requests."""
    PlainBudget.withdrawn = True
    job_process.serve(Answering, [warm_up_readers, partial(import_module, "quakescore.figures")])
