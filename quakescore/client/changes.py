"""Following a service's changes."""

import json
import time
from collections.abc import Iterator
from typing import Any

import httpx

from quakescore.client.connection import PASSING, Connection, ServiceError, refusal


class Changes(Connection):
    def changes(
        self, after: int | None = None, *, timeout: float | None = None
    ) -> Iterator[dict[str, Any]]:
        """Each job, evaluation, entry and revision as it changes, until `timeout` seconds pass.

        A change has its `kind`, `id` and `status`. `after` goes on from a change's `number`. The
        default is from when the first one is asked for. A broken connection loses none.
        """
        deadline, failures = time.monotonic() + (1e9 if timeout is None else timeout), 0
        while True:
            left = min(max(deadline - time.monotonic(), 0), 3600)
            query = {"wait": round(left, 3)} | ({} if after is None else {"after": after})
            try:
                with self._http.stream("GET", "changes", params=query) as response:
                    if not response.is_success and response.status_code not in PASSING:
                        response.read()
                        raise refusal(response)
                    number = after
                    for line in response.raise_for_status().iter_lines():
                        failures = 0
                        field, _, value = line.partition(": ")
                        number = int(value) if field == "id" else number
                        if field == "data":
                            yield json.loads(value) | {"number": number}
                        after = number if field in ("data", "") else after
            except httpx.HTTPError as error:
                if (failures := failures + 1) > self.retries:
                    raise ServiceError(f"cannot follow {self.url}: {error}") from None
            if not failures and time.monotonic() >= deadline:
                return
            time.sleep(min(0.25 * 2**failures, 10))
