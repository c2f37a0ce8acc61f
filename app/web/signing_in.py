"""A session in the browser: a cookie that no script can read, and no other site can post with."""

import math
import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from app.api.authentication import COOKIE
from app.api.service import Served
from app.store import keys
from app.web.rendering import page

router = APIRouter()
OWN_ADDRESS = re.compile(r"(/|(/[\w.-]+)+)(\?[\w.~%&=+:,;@/*!$'()\[\]-]*)?", re.ASCII)


def _home(request: Request) -> str:
    return f"{request.scope.get('root_path', '')}/"


@router.get("/sign-in")
def sign_in_page(request: Request, then: str = "/") -> Response:
    return page(request, "sign_in", refused=False, then=then)


@router.post("/sign-in")
def sign_in(
    service: Served, key: Annotated[str, Form()] = "", then: Annotated[str, Form()] = "/"
) -> Response:
    request = service.request
    then = then if OWN_ADDRESS.fullmatch(then) else "/"
    if keys.caller_of(service.database, key.strip()) is None:
        return page(request, "sign_in", 401, refused=True, then=then)
    response = RedirectResponse(_home(request).rstrip("/") + then, 303)
    response.set_cookie(
        COOKIE,
        keys.sign_in(service.database, key.strip(), hours := service.settings.session_hours),
        math.ceil(hours * 3600),
        path=_home(request),
        secure=request.url.scheme == "https",
        httponly=True,
    )
    return response


@router.post("/sign-out")
def sign_out(service: Served) -> Response:
    request = service.request
    keys.sign_out(service.database, request.cookies.get(COOKIE, ""))
    response = RedirectResponse(_home(request), 303)
    response.delete_cookie(COOKIE, _home(request))
    return response
