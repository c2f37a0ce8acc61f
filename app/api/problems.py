"""Every error as an RFC 9457 problem."""

import json
import logging
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.exc import IntegrityError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from app.store.access import Access
from app.store.citations import Citation, users_of
from app.store.database import OUTAGES
from app.store.jobs import problem
from app.store.resources import CitedError, ConflictError, ForbiddenError, LimitError, NotFoundError
from app.store.space import DiskFullError, full_disk
from quakescore.errors import FAULTS_SHOWN, Fault, InputError, TooLargeError, cause_of

logger = logging.getLogger(__name__)
MEDIA_TYPE = "application/problem+json"


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    line: int | None = Field(None, description="Of the file, if that is at fault.")
    faults: list[Fault] = Field([], description="The file's first several faults.")
    cited_by: list[Citation] = Field([], description="What keeps it from being deleted.")


_CONTENT = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request is at fault.", "content": _CONTENT},
    "5XX": {"description": "The service is at fault.", "content": _CONTENT, "model": Problem},
}


def reply(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any
) -> Response:
    return Response(json.dumps(problem(status, detail, **more)), status, headers, MEDIA_TYPE)


def to_reply(error: Exception) -> Response:
    if (cause := full_disk(error)) and getattr(error, "status_code", 0) != 503:
        logger.warning(cause)
        return reply(507, cause)
    match error:
        case TooLargeError():
            return reply(413, str(error))
        case InputError():
            place = {} if error.line is None else {"line": error.line}
            return reply(422, str(error), None, faults=list(map(asdict, error.faults)), **place)
        case RequestValidationError():
            # The stock handler echoes the input, which fails on NaN.
            return reply(422, "; ".join(map(_describe, error.errors()[:FAULTS_SHOWN])))
        case NotFoundError():
            return reply(404, str(error))
        case ForbiddenError():
            return reply(403, str(error))
        case LimitError():
            return reply(429, str(error), {"Retry-After": str(math.ceil(error.retry_after))})
        case ClientDisconnect():
            return reply(400, "the body was cut short")
        case ConflictError():
            return reply(409, str(error))
        case IntegrityError():
            return reply(409, "something that this cites was deleted in the meantime")
        case HTTPException(status_code=404):
            return reply(404, "there is no such route; /docs lists them")
        case HTTPException():
            return reply(error.status_code, error.detail, error.headers)
        case _ if isinstance(error, OUTAGES):
            logger.warning("the database is not available: %s", getattr(error, "orig", error))
            return reply(503, "the database is not available; try again", {"Retry-After": "5"})
    logger.error("the request raised", exc_info=error)
    return reply(500, "the service met a fault of its own, which is in its log")


def _describe(found: Mapping[str, Any]) -> str:
    if found["type"] == "json_invalid":
        return f"the body is not JSON: {found['ctx']['error']}, at character {found['loc'][-1]}"
    if found["loc"] == ("body",) and found["type"] != "value_error":
        return "the body must be a JSON object, sent with Content-Type: application/json"
    where = ".".join(str(part)[:60] for part in found["loc"][1:])
    cause = cause_of(found)
    if "Expected UploadFile" in cause:
        cause = "must be a file, and is text; with curl, write -F file=@PATH"
    cause = "unknown field" if found["type"] == "extra_forbidden" else cause
    return f"{where}: {cause}" if where else cause


def _cited(request: Request, error: Exception) -> Response:
    assert isinstance(error, CitedError)
    users = users_of(error.id, Access(request.app.state.parts.database, request.state.caller))
    if not users:
        return to_reply(error)
    named = ", ".join(map(str, users[:3])) + f" and {len(users) - 3} more" * (len(users) > 3)
    detail = f"{named} cite{'s' * (len(users) == 1)} this {error.noun}; delete that first"
    return reply(409, detail, cited_by=[asdict(each) for each in users if each.name])


def _handle(request: Request, error: Exception) -> Response:
    response = to_reply(error)
    if response.status_code == 405 and "app_root_path" in request.scope:  # mounted static files
        response.headers["Allow"] = "GET, HEAD"
    elif response.status_code == 405:  # the router names the methods of only its first route
        allowed = [
            method
            for method in ("GET", "POST", "DELETE")
            if any(
                route.matches({**request.scope, "method": method})[0] == Match.FULL
                for route in request.app.routes
            )
        ]
        response.headers["Allow"] = ", ".join(allowed).replace("GET", "GET, HEAD")
    return response


def install(app: FastAPI) -> None:
    """What these do not catch, the outermost middleware does."""
    refusals = (InputError, NotFoundError, ConflictError, ForbiddenError, LimitError)
    for kind in (
        *refusals,
        DiskFullError,
        RequestValidationError,
        HTTPException,
        IntegrityError,
        *OUTAGES,
    ):
        app.add_exception_handler(kind, _handle)
    app.add_exception_handler(CitedError, _cited)
