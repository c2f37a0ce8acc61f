"""The application, put together."""

import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline

from app.api import (
    catalogs,
    downloads,
    evaluations,
    fits,
    forecasts,
    health,
    imports,
    methods,
    problems,
    results,
)
from app.api.body_limit import BodyLimit
from app.api.known_parameters import known_parameters
from app.api.service import Service
from app.api.studio import Studio
from app.settings import Settings
from app.store.database import Database
from quakescore.formats import read_catalog
from quakescore.version import __version__
from workers import dispatcher

DESCRIPTION = """
Tests earthquake forecasts. Upload a forecast and a catalog, start an evaluation, wait for it, and
fetch its numbers and figures. Times are ISO 8601 in UTC. Errors are RFC 9457 problems.
"""


def create_app(
    settings: Settings, database: Database, stopping: Callable[[], bool] = bool
) -> FastAPI:
    """`stopping` tells long polls to answer now."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        service = Service(
            settings, database, dispatcher.start(settings, database), Studio(settings)
        )
        app.state.service = service
        # Compiles the table reader before the first upload needs it.
        threading.Thread(target=read_catalog, args=[b"time,lon,lat,mag\n"], daemon=True).start()
        yield
        service.dispatcher.close()
        service.studio.close()
        database.close()

    app: FastAPI = FastAPIOffline(
        title="Quakescore",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        responses=problems.RESPONSES,
        redoc_url=None,  # its bundle loads a logo from another host
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.stopping = stopping
    problems.install(app)
    app.add_middleware(BodyLimit, max_upload_bytes=settings.max_upload_bytes)
    # Routes with a suffix or a fixed name come before those that take any id.
    for resource in (
        downloads,
        imports,
        forecasts,
        catalogs,
        fits,
        evaluations,
        results,
        methods,
        health,
    ):
        app.include_router(resource.router, dependencies=[Depends(known_parameters)])
    app.add_api_route("/", lambda: RedirectResponse("docs"), include_in_schema=False)
    return app
