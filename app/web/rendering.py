"""Templates as replies, and errors as pages."""

import json
import re
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.path_prefix import own_path
from app.api.problems import MEDIA_TYPE
from quakescore import report

TEMPLATES = report.environment("app.web")
TEMPLATES.filters["sentence"] = lambda text: text[:1].upper() + text[1:]
# Users' text cannot look like this, as its quotation marks are escaped.
OWN_LINK = re.compile(
    r'\s(href|src|srcset|action|data-(post|then|upload|page|delete|map|api|applicable|questions))="(?=/)'
)
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "Cache-Control": "no-store",
}


def address_of(scope: Scope) -> str:
    """With its query, and without the proxy's prefix."""
    query = scope["query_string"].decode("latin-1")
    return own_path(scope) + f"?{query}" * bool(query)


def page(request: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    caller = getattr(request.state, "caller", None)
    text = TEMPLATES.get_template(f"{template}.html").render(
        user=caller, path=own_path(request.scope), address=address_of(request.scope), **context
    )
    if prefix := request.scope.get("root_path"):
        text = OWN_LINK.sub(lambda found: found[0] + prefix, text)
    return HTMLResponse(text, status, HEADERS)


class ErrorPages:
    """A browser gets a problem as a page, and the form to sign in where it lacks a key."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or "text/html" not in Headers(scope=scope).get(
            "accept", ""
        ):
            return await self.app(scope, receive, send)
        held: Headers | None = None

        async def replaced(message: Message) -> None:
            nonlocal held
            if message["type"] == "http.response.start":
                headers = Headers(raw=message["headers"])
                held = headers if headers.get("content-type") == MEDIA_TYPE else None
            if held is None:
                await send(message)
            elif message["type"] == "http.response.body":
                problem = json.loads(message["body"])
                template = "sign_in" if problem["status"] == 401 else "error"
                reply = page(
                    Request(scope),
                    template,
                    problem["status"],
                    problem=problem,
                    refused=False,
                    then=address_of(scope),
                )
                reply.headers.update(
                    {k: held[k] for k in ("retry-after", "www-authenticate") if k in held}
                )
                await reply(scope, receive, send)

        await self.app(scope, receive, replaced)
