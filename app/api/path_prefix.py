"""Serving under a path prefix, whether the proxy takes it off a request's path or leaves it on."""

from starlette.types import ASGIApp, Receive, Scope, Send


def own_path(scope: Scope) -> str:
    """The path without the prefix."""
    return str(scope["path"]).removeprefix(scope.get("root_path", ""))


class PathPrefix:
    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app, self.prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and self.prefix:
            path = "/" if scope["path"] == self.prefix else scope["path"]
            if not path.startswith(f"{self.prefix}/"):
                path = self.prefix + path
            scope.update(path=path, root_path=self.prefix)
        await self.app(scope, receive, send)
