"""The service under load, on loopback: many clients, long lists, and a second worker."""

import asyncio
import json
import random
import time
from tempfile import TemporaryDirectory

import numpy as np
from sqlalchemy import insert, select

from app.store.tables import EvaluationRow, JobRow, new_id
from benchmarks import common
from tests.support import made
from tests.support.servers import Postgres, Server, database_of, deployment, with_key

METHODS = ["n_test", "l_test", "pearson_residuals"]


class Line:
    """A bare HTTP connection, as httpx would take much of the two cores from the service."""

    def __init__(self, server, key):
        self.port, self.key, self.streams = server.api.base_url.port, key, None

    async def ask(self, path, body=None):
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        content = b"" if body is None else json.dumps(body).encode()
        head = f"{'POST' if body else 'GET'} /v1/{path} HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Authorization: {self.key}\r\nContent-Type: application/json\r\n"
        writer.write(f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content)
        reply = (await reader.readuntil(b"\r\n\r\n")).lower()
        data = await reader.readexactly(int(reply.split(b"content-length: ")[1].split()[0]))
        assert reply[9:10] == b"2", data
        return json.loads(data) if b"application/json" in reply else data


async def crowd(server, keys, request):
    """50 clients send 20 evaluations each, 100 poll once a second, and one has figures drawn."""
    sent, ended, waits, figures, began = [], [], [], 0, time.monotonic()

    async def send(key):
        line = Line(server, key)
        for _ in range(20):
            sent.append(id := (await line.ask("evaluations", request))["id"])
            while (done := await line.ask(f"evaluations/{id}?wait=20"))["finished_at"] is None:
                pass
            assert {entry["status"] for entry in done["results"]} == {"successful"}
            ended.append(id)

    async def poll(key):
        line = Line(server, key)
        while not sent:
            await asyncio.sleep(0.1)
        await asyncio.sleep(random.random())
        due = time.monotonic()
        while len(ended) < 1000:
            await line.ask(f"evaluations/{random.choice(sent[-50:])}")
            waits.append(time.monotonic() - due)  # from when it was due, so a stall counts in full
            await asyncio.sleep((due := due + 1) - time.monotonic())

    async def draw(key):
        nonlocal figures
        line = Line(server, key)
        while len(ended) < 1000:
            if figures < len(ended):
                await line.ask(f"evaluations/{ended[figures]}/results/pearson_residuals.png")
                figures += 1
            await asyncio.sleep(0.01)

    await asyncio.gather(*map(send, keys), *map(poll, 2 * keys), draw(keys[0]))
    milliseconds = (f"{1000 * each:.0f} ms" for each in np.quantile(waits, [0.5, 0.99]))
    return f"{time.monotonic() - began:.0f} s", f"{len(waits):,}", *milliseconds, figures


def list_times(server, api):
    """With copies of the first evaluation, stored directly."""
    with database_of(server).read() as session:
        row = dict(session.execute(select(EvaluationRow.__table__).limit(1)).mappings().one())
        own = select(JobRow.__table__).where(JobRow.evaluation_id == row["id"])
        jobs = [dict(job) for job in session.execute(own).mappings()]
    for each in (row, *jobs):
        del each["serial"]
    ids = [new_id() for _ in range(99_000)]
    with database_of(server).write() as session:
        session.execute(insert(EvaluationRow), [row | {"id": id} for id in ids])
        session.execute(
            insert(JobRow),
            [job | {"id": new_id(), "evaluation_id": id} for id in ids for job in jobs],
        )
    return timed_list(api)


def timed_list(api):
    return f"{1000 * common.seconds(lambda: api.ok('GET', '/v1/evaluations'), 41):.0f} ms"


def under_load(name, server):
    request = made.upload_pair(server.api) | {"methods": METHODS}
    clients = [with_key(server, "submit") for _ in range(50)]
    first = [clients[0].submit(**request) for _ in range(100)]
    for evaluation in first:
        clients[0].finished(evaluation)
    few = timed_list(clients[0])
    loaded = asyncio.run(
        crowd(server, [each.headers["authorization"] for each in clients], request)
    )
    return name, *loaded, few, list_times(server, clients[0])


def second_worker(postgres):
    """Each worker has one process and one thread. They are frozen while the queue is filled."""
    with deployment(postgres, workers=2, threads=1) as server:
        api, pair = server.api, made.upload_pair(server.api)
        request = pair | {"methods": [{"method": "l_test", "simulations": 2 * 10**6}]}

        def clear(workers):
            for each in (process for worker in server.workers for process in worker.family()):
                each.suspend()
            queue = [api.submit(**request) for _ in range(10)]
            began = time.perf_counter()
            for each in (
                process for worker in server.workers[:workers] for process in worker.family()
            ):
                each.resume()
            for evaluation in queue[::-1]:
                assert api.finished(evaluation)["status"] == "successful"
            return time.perf_counter() - began

        clear(2)
        # In turn, so that a slow spell of the machine meets both.
        times = np.array([(clear(1), clear(2)) for _ in range(7)])
    (one, two), ratios = np.median(times, axis=0), times[:, 0] / times[:, 1]
    return (
        f"{one:.1f} s",
        f"{two:.1f} s",
        f"{one / two:.2f}",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
    )


if __name__ == "__main__":
    with Postgres() as postgres:
        with TemporaryDirectory() as data_dir, Server(data_dir=data_dir) as server:
            rows = [under_load("embedded", server)]
        with deployment(postgres) as server:
            rows.append(under_load("deployed", server))
        header = ["service", "1,000 evaluations", "polls", "median", "p99", "figures drawn"]
        common.publish("load", [*header, "a list, of 100", "of 100,000"], rows)
        common.publish(
            "workers",
            ["one worker", "two workers", "ratio", "of single rounds"],
            [second_worker(postgres)],
        )
