"""Only a few requests write at once, so that a burst cannot take every thread from readers."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator

from fastapi import Request

from app.api.body_limit import is_multipart

AT_ONCE, TO_A_KEY = 3, 2


class WriteSlots:
    """A dependency, so it starts once the body is here: a slow sender holds no slot."""

    def __init__(self) -> None:
        self._all: dict[bool, asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(AT_ONCE))
        self._own: dict[tuple[bool, str | None], asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(TO_A_KEY)
        )

    async def __call__(self, request: Request) -> AsyncIterator[None]:
        if request.method != "POST":
            yield
            return
        # Uploads can take minutes, and so have slots of their own.
        is_upload = is_multipart(request.headers)
        async with self._own[is_upload, request.state.caller.id], self._all[is_upload]:
            yield
