"""A route's call, as it crosses to a job's process, and its reply on the way back."""

import importlib
import inspect
import io
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile
from types import SimpleNamespace
from typing import Any

from fastapi import Request, Response, UploadFile
from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from starlette import datastructures

from app import logs
from app.api.body_limit import is_multipart
from app.api.files import Download
from app.api.job_process import Reply
from app.api.problems import to_reply
from app.api.service import Service
from app.settings import Settings
from app.store.database import Database
from app.store.tables import now

LONG = 1 << 20  # bytes, from which a reply comes as a file
SCOPE = ("type", "method", "scheme", "server", "path", "root_path", "app_root_path", "query_string")
HEADERS = (b"host", b"content-type", b"if-none-match")


def _written(pieces: Iterable[bytes], folder: Path) -> Path:
    folder.mkdir(mode=0o700, exist_ok=True)  # systems clear old temporary folders
    with NamedTemporaryFile(dir=folder, delete=False) as file:
        try:
            file.writelines(pieces)
            file.flush()
        except BaseException:
            Path(file.name).unlink()
            raise
    return Path(file.name)


class _Packer(pickle.Pickler):
    """An upload goes as a file with a name."""

    def __init__(self, file: io.BytesIO, folder: Path) -> None:
        super().__init__(file)
        self.folder, self.files = folder, list[Path]()

    def persistent_id(self, value: Any) -> Any:
        if not isinstance(value, datastructures.UploadFile):
            return None
        value.file.seek(0)
        self.files.append(_written(iter(lambda: value.file.read(LONG), b""), self.folder))
        return self.files[-1], value.filename


class _Unpacker(pickle.Unpickler):
    def __init__(self, call: bytes, opened: ExitStack) -> None:
        super().__init__(io.BytesIO(call))
        self.opened = opened

    def persistent_load(self, pid: Any) -> UploadFile:
        return UploadFile(self.opened.enter_context(pid[0].open("rb")), filename=pid[1])


def scope_of(request: Request) -> dict[str, Any]:
    """What a route may read of its request. The key is left out."""
    scope = {name: request.scope[name] for name in SCOPE if name in request.scope}
    return scope | {"headers": [each for each in request.scope["headers"] if each[0] in HEADERS]}


async def packed(
    work: Callable[..., Any], arguments: Mapping[str, Any], service: Service, folder: Path
) -> tuple[bytes, list[Path]]:
    state = service.request.state
    attempt = getattr(state, "attempt", None)
    kept = {"caller": state.caller, "request_id": state.request_id, "received": now()}
    kept["attempt"] = attempt and SimpleNamespace(key=attempt.key, sha256=attempt.sha256)
    route = SimpleNamespace(status_code=service.request.scope["route"].status_code)
    scope = scope_of(service.request) | {"state": kept, "route": route}
    call = work.__module__, work.__name__, arguments, scope
    if not is_multipart(service.request.headers):  # looking at each value for a file is slow
        return pickle.dumps(call), []
    packer = _Packer(file := io.BytesIO(), folder)
    await run_in_threadpool(packer.dump, call)
    return file.getvalue(), packer.files


class Answering:
    """In a job's process. It stands in for the dispatcher too, which the service then wakes."""

    def __init__(self, settings: Settings, folder: Path) -> None:
        self._settings, self._folder, self.database = settings, folder, Database(settings)
        self._jobs = 0

    def wake(self, jobs: int = 1) -> None:
        self._jobs += jobs

    def __call__(self, call: bytes) -> Reply:
        self._jobs = 0
        with ExitStack() as opened:
            try:
                module, name, arguments, scope = _Unpacker(call, opened).load()
                opened.enter_context(logs.about(request_id=scope["state"]["request_id"]))
                work = inspect.unwrap(getattr(importlib.import_module(module), name))
                service = Service(self._settings, self.database, self, Request(scope), Response())
                if not isinstance(made := work(**arguments, service=service), Response):
                    status, headers = scope["route"].status_code or 200, service.response.headers
                    del headers["content-length"]
                    made = Response(to_json(made), status, headers, "application/json")
                return self._reply(made)
            except Exception as error:
                return self._reply(to_reply(error))

    def _reply(self, made: Response) -> Reply:
        body: bytes | Path
        if isinstance(made, Download):
            body = _written(made.pieces, self._folder)
        else:
            body = (
                bytes(made.body)
                if len(made.body) < LONG
                else _written([bytes(made.body)], self._folder)
            )
        return Reply(made.status_code, dict(made.headers), body, self._jobs)


def pieces_of(body: bytes | Path) -> Iterator[bytes]:
    """A file is opened at once, so it may be deleted before it is read."""
    file = body.open("rb") if isinstance(body, Path) else io.BytesIO(body)

    def read() -> Iterator[bytes]:
        with file:
            yield from iter(lambda: file.read(LONG), b"")

    return read()


def response_of(reply: Reply) -> Response:
    if isinstance(reply.body, bytes):
        return Response(reply.body, reply.status, reply.headers)
    size = {"content-length": str(reply.body.stat().st_size)}
    return Download(pieces_of(reply.body), reply.status, reply.headers | size)
