"""Refusing a query parameter that a route does not take: a misspelt filter would do nothing."""

from functools import cache

from fastapi import FastAPI, Request
from fastapi.concurrency import run_in_threadpool

from quakescore.errors import InputError
from quakescore.support.wording import quoted


@cache
def _by_route(app: FastAPI) -> dict[str, list[str]]:
    return {
        route["operationId"]: [
            each["name"] for each in route.get("parameters", ()) if each["in"] == "query"
        ]
        for path in app.openapi()["paths"].values()
        for route in path.values()
    }


async def known_parameters(request: Request) -> None:
    if request.query_params and not _by_route.cache_info().currsize:
        await run_in_threadpool(_by_route, request.app)  # the first time takes a second
    for name in request.query_params:
        if name not in (known := _by_route(request.app)[request.scope["route"].name]):
            raise InputError(
                f"unknown parameter {quoted(name)}; this takes {', '.join(known) or 'none'}"
            )
