"""Requests to any route. One that meets a passing fault is sent again, safely."""

import json
import os
import secrets
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

import httpx
from pydantic import BaseModel, ConfigDict

from quakescore.errors import InputError
from quakescore.support.progress import UNFINISHED, progress_bar

File = str | os.PathLike[str] | bytes
PASSING = (429, 502, 503, 504)
LONGEST_PAUSE = 60  # a limit that lasts longer is an error, not a wait


class ServiceError(InputError):
    """The service refused, failed or cannot be reached. `problem` is what it said."""

    def __init__(self, detail: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(detail)
        self.problem = dict(problem or {})
        self.status: int | None = self.problem.get("status")
        self.line = self.problem.get("line")


class Resource(BaseModel):
    """Something stored. Every field of the API's reply is an attribute."""

    model_config = ConfigDict(extra="allow", frozen=True)

    id: str
    url: str

    def __getattr__(self, name: str) -> Any:
        return super().__getattr__(name)  # type: ignore[misc]


Ref = Resource | str


@dataclass(frozen=True)
class Form:
    files: dict[str, File]
    fields: dict[str, str]


def id_of(ref: Ref | None) -> str | None:
    return ref.id if isinstance(ref, Resource) else ref


def to_json(value: Any) -> Any:
    if isinstance(value, Resource):
        return value.id
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be sent")


class Connection:
    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        key: str | None = None,
        *,
        retries: int = 6,
        timeout: float = 600,
    ) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError("the server's address must start with http:// or https://")
        key = key or os.environ.get("QUAKESCORE_KEY")
        self.url, self.retries = url.rstrip("/"), retries
        self._http = httpx.Client(
            base_url=f"{self.url}/v1/",
            headers={"Authorization": f"Bearer {key.strip()}"} if key else {},
            timeout=httpx.Timeout(timeout, connect=10),
            trust_env=httpx.URL(url).host not in ("localhost", "127.0.0.1", "::1"),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def _once(
        self, method: str, path: str, body: Any, headers: dict[str, str], **query: Any
    ) -> httpx.Response:
        with ExitStack() as stack:
            content: dict[str, Any] = {}
            if isinstance(body, Form):
                files = {
                    name: ("file", file)
                    if isinstance(file, bytes)
                    else (Path(file).name, stack.enter_context(Path(file).open("rb")))
                    for name, file in body.files.items()
                }
                content = {"files": files, "data": body.fields}
            elif body is not None:
                content = {"content": json.dumps(body, default=to_json)}
                headers = headers | {"Content-Type": "application/json"}
            return self._http.request(
                method, path, headers=headers, params=query or None, **content
            )

    def request(self, method: str, path: str, body: Any = None, **query: Any) -> httpx.Response:
        """Any route, by its path after /v1/."""
        headers = {"Idempotency-Key": secrets.token_urlsafe(16)} if method == "POST" else {}
        # A second DELETE would delete what the first one has cancelled.
        unsent = httpx.ConnectError if method == "DELETE" else httpx.TransportError
        for attempt in range(self.retries + 1):
            pause, last = min(0.25 * 2**attempt, 10), attempt == self.retries
            try:
                response = self._once(method, path, body, headers, **query)
            except httpx.TransportError as error:
                if last or not isinstance(error, unsent):
                    raise ServiceError(
                        f"cannot reach {self.url}: {error or type(error).__name__}"
                    ) from None
            except OSError as error:
                raise InputError(f"{error.filename}: {error.strerror}") from None
            else:
                if response.is_success:
                    return response
                stated = response.headers.get("retry-after", "")
                pause = int(stated) if stated.isdecimal() else pause
                passing = (429,) if method == "DELETE" else PASSING
                if last or response.status_code not in passing or pause > LONGEST_PAUSE:
                    raise refusal(response)
            time.sleep(pause)
        raise InputError("retries must be 0 or more")

    def create(self, path: str, body: Any) -> Resource:
        response = self.request("POST", path, body)
        # From the reply's own path, since a proxy may hide the address that the service knows.
        return Resource(**response.json(), url=response.headers["location"].rpartition("/v1/")[2])

    def get(self, path: str, **query: Any) -> Resource:
        return Resource(**self.request("GET", path, **query).json(), url=path)

    def items(self, path: str, **query: Any) -> list[Resource]:
        """Every item of a list, such as `forecasts`, newest first."""
        found: list[Resource] = []
        while True:
            page = self.request("GET", path, **{"limit": 1000} | query).json()
            found += [Resource(**item, url=f"{path}/{item['id']}") for item in page["items"]]
            if page["next"] is None:
                return found
            query["cursor"] = httpx.URL(page["next"]).params["cursor"]

    def delete(self, resource: Resource) -> None:
        """Cancels what is unfinished, and deletes anything else."""
        self.request("DELETE", resource.url)

    def wait(
        self, job: Resource, *, progress: bool = True, timeout: float | None = None
    ) -> Resource:
        """Until an evaluation, a fit or another job has ended. A terminal shows a progress bar."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        with progress_bar("Waiting", progress) as report:
            while job.status in UNFINISHED:
                if (left := deadline - time.monotonic()) <= 0:
                    raise TimeoutError(f"{job.url} is still {job.status}, and goes on")
                job = self.get(job.url, wait=round(min(left, 1 if progress else 30), 3))
                report(job.progress)
        return job

    def download(self, resource: Resource, part: str) -> bytes:
        """Such as `report`, `bundle` or `results/l_test.pdf` of an evaluation."""
        path = resource.url + (part if part.startswith(".") else f"/{part}")
        return self.request("GET", path).content


def refusal(response: httpx.Response) -> ServiceError:
    try:
        problem = dict(response.json())
        return ServiceError(problem["detail"], problem)
    except (ValueError, KeyError, TypeError):
        return ServiceError(
            f"the server answered {response.status_code}", {"status": response.status_code}
        )
