"""The jobs that requests wait for: whose turn it is, and when one is stopped.

They have processes of their own, as a worker may be busy for an hour and a figure cannot wait.
"""

import asyncio
import shutil
import tempfile
import time
from collections.abc import Awaitable, Callable, Coroutine, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fastapi import HTTPException

from app.api.job_process import JobProcess, LostError, Reply
from app.settings import Settings
from app.store.resources import LimitError
from quakescore.errors import InputError

Lane = Literal["list", "short", "long", "upload"]
# Jobs that run at once. A key has a second only while nobody else has one, so two keys never fill
# a lane, and long work never holds up a figure.
AT_ONCE: dict[Lane, int] = {"list": 3, "short": 4, "long": 4, "upload": 3}
MOST_WAITING = 200  # of one key
TICK, PATIENCE = 0.1, 0.5  # seconds; for a busy process, before another is started
SLOW = 3.0  # after which a job gives way to quick ones
GRACE = 2.0  # that a job which nobody waits for may take, as a new process costs as much
IDLE = 60.0  # after which a process ends, unless it must stand ready
LOST = "the job's process ended; it may have run out of memory"


@dataclass(eq=False)
class Job:
    key: Hashable  # the same for equal requests
    caller: str | None  # None on a service without keys
    lane: Lane
    call: bytes
    files: list[Path]  # that go with it
    tries: int = 1
    outlasts_client: bool = False
    waiters: int = 0
    since: float = field(default_factory=time.monotonic)
    process: JobProcess | None = None
    deferred: "asyncio.Future[Any] | None" = None  # its record, if it was answered with a 202
    ended: "asyncio.Future[Reply | Exception]" = field(default_factory=asyncio.Future)

    @property
    def gives_way(self) -> bool:
        """A key's long work leaves the processes that are not slowed to the other keys."""
        return self.lane == "long" and self.caller is not None


class JobPool:
    """All of it runs on the event loop."""

    def __init__(self, settings: Settings, wake: Callable[[int], None]) -> None:
        self._settings, self._wake = settings, wake
        self.folder = Path(tempfile.mkdtemp(prefix="quakescore-"))
        self.jobs: dict[Hashable, Job] = {}
        self._idle: dict[JobProcess, float] = {}
        self._all: set[JobProcess] = set()
        self._starting: set[JobProcess] = set()
        self._last_end = 0.0
        self._last_turn: dict[str | None, float] = {}
        self._threads = ThreadPoolExecutor(2 * sum(AT_ONCE.values()), "job")
        self._tasks: set[asyncio.Task[None]] = set()
        self._add_process()
        self._ticking = asyncio.create_task(self._tick())

    def in_background(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    def add(self, job: Job) -> Job:
        """The job that will give its reply: this one, or an equal one that is under way."""
        if job.key in self.jobs:
            self._clear(job)
            return self.jobs[job.key]
        if sum(each.caller == job.caller for each in self.jobs.values()) >= MOST_WAITING:
            self._clear(job)
            raise LimitError(f"this key has {MOST_WAITING} requests waiting, which is the limit", 5)
        self.jobs[job.key] = job
        self._hand_out()
        return job

    async def reply(self, job: Job, has_left: Callable[[], Awaitable[bool]]) -> Reply | None:
        """None if the waiter leaves first. The caller has counted itself among `job.waiters`."""
        while not (await asyncio.wait([job.ended], timeout=0.25))[0]:
            if await has_left():
                return None
        if isinstance(outcome := job.ended.result(), Exception):
            raise outcome
        return outcome

    def leave(self, job: Job) -> None:
        job.waiters -= 1
        if job.ended.done() and not job.waiters:
            self._clear(job)

    def _clear(self, job: Job) -> None:
        for file in job.files:
            with suppress(OSError):
                file.unlink()

    def _end(self, job: Job, outcome: Reply | Exception) -> None:
        if not job.ended.done():
            del self.jobs[job.key]
            job.ended.set_result(outcome)
            if job.process and isinstance(outcome, Exception):
                job.process.kill()
        if not job.waiters:
            self._clear(job)

    def _in_line(self) -> list[Job]:
        """Those that their lanes have room for. The key whose turn was longest ago comes first."""
        running = [job for job in self.jobs.values() if job.process]

        def has_room(job: Job) -> bool:
            callers = [each.caller for each in running if each.lane == job.lane]
            return len(callers) < (2 if job.caller in callers else AT_ONCE[job.lane])

        ready = (job for job in self.jobs.values() if not job.process and has_room(job))
        return sorted(ready, key=lambda job: self._last_turn.get(job.caller, 0))

    def _process_for(self, job: Job) -> JobProcess | None:
        """The last that was used of those that suit it, so that the others can end."""
        suited = [each for each in self._idle if each.is_slowed == job.gives_way]
        if not suited and (job.caller is None or all(each.is_slowed for each in self._all)):
            suited = list(self._idle)
        return suited[-1] if suited else None

    def _hand_out(self) -> None:
        for process in [each for each in self._idle if not each.is_alive]:
            self._retire(process)
        while self._idle:
            pairs = ((job, self._process_for(job)) for job in self._in_line())
            if (found := next(((job, own) for job, own in pairs if own), None)) is None:
                return
            job, process = found
            del self._idle[process]
            job.process = process
            job.since = self._last_turn[job.caller] = time.monotonic()
            self.in_background(self._run(job, process))

    async def _run(self, job: Job, process: JobProcess) -> None:
        try:
            reply = await asyncio.wrap_future(self._threads.submit(process.answer, job.call))
        except LostError:
            self._retire(process)
            job.process, job.tries = None, job.tries - 1
            if not job.tries:
                self._end(job, HTTPException(500, LOST))
        else:
            job.files += [reply.body] if isinstance(reply.body, Path) else []
            if job.ended.done():  # it was killed just too late
                self._retire(process)
            else:
                self._idle[process] = self._last_end = time.monotonic()
            self._end(job, reply)
            if reply.jobs:
                self._wake(reply.jobs)
        self._hand_out()

    def _add_process(self, is_slowed: bool = False) -> None:
        warms_up = not is_slowed and all(each.is_slowed for each in self._all)
        self._all.add(process := JobProcess(self._settings, self.folder, warms_up))
        self._starting.add(process)
        if is_slowed:
            process.slow_down()
        self.in_background(self._start(process))

    async def _start(self, process: JobProcess) -> None:
        try:
            await asyncio.wrap_future(self._threads.submit(process.wait_until_ready))
        except LostError:
            self._retire(process)
            for job in [] if self._all else self._in_line():
                self._end(job, HTTPException(500, LOST))
        else:
            self._idle[process] = time.monotonic()
            self._hand_out()
        finally:
            self._starting.discard(process)

    def _retire(self, process: JobProcess) -> None:
        self._all.discard(process)
        self._idle.pop(process, None)
        self._threads.submit(process.close)

    def _waited_from(self, job: Job) -> float:
        return job.since if job.gives_way else min(max(job.since, self._last_end), job.since + SLOW)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK)
            now, limit = time.monotonic(), self._settings.job_seconds
            for job in list(self.jobs.values()):
                taken = now - job.since if job.process else 0
                if job.process and taken > SLOW:
                    job.process.slow_down()
                if taken > limit:
                    self._end(job, InputError(f"the job passed its time limit of {limit:g} s"))
                elif not (job.waiters or job.outlasts_client) and not 0 < taken < GRACE:
                    self._end(job, HTTPException(409, "the job was cancelled"))
            self._hand_out()
            self._start_or_end_processes(now)

    def _start_or_end_processes(self, now: float) -> None:
        # Some stand ready, or even a refusal would wait for a process to start.
        has_keys = any(caller is not None for caller in self._last_turn)
        ready = {False: 2, True: 1} if has_keys else {False: 1, True: 0}
        # While jobs keep ending, another process would only take cores from them.
        stuck = {j.gives_way for j in self._in_line() if now - self._waited_from(j) > PATIENCE}
        for is_slowed, least in ready.items():
            own = {each for each in self._all if each.is_slowed == is_slowed}
            if (len(own) < least or is_slowed in stuck) and not own & self._starting:
                self._add_process(is_slowed)
            for process in [each for each in self._idle if each in own][: -max(least, 1)]:
                if now - self._idle[process] > IDLE:
                    self._retire(process)

    async def close(self) -> None:
        self._ticking.cancel()
        for job in list(self.jobs.values()):
            self._end(job, stopping())
        for process in self._all:
            process.kill()
        if self._tasks:
            await asyncio.wait(self._tasks, timeout=3)
        for process in list(self._all):
            self._retire(process)
        self._threads.shutdown(wait=False)
        shutil.rmtree(self.folder, ignore_errors=True)


def stopping() -> HTTPException:
    return HTTPException(503, "the service is stopping; send this again", {"Retry-After": "5"})
