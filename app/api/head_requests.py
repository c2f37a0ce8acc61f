"""HEAD wherever there is GET."""

from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class _AnsweredError(Exception):
    """Stops a download that nobody will read."""


class HeadRequests:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)
        as_get = {**scope, "method": "GET"}

        async def headers_only(message: Message) -> None:
            if message["type"] == "http.response.start":
                return await send(message)
            await send({"type": "http.response.body"})
            if message.get("more_body"):
                raise _AnsweredError

        with suppress(_AnsweredError):
            await self.app(as_get, receive, headers_only)
        scope["route"] = as_get.get("route")  # for the log
