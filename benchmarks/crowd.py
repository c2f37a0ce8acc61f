"""Fifty keys use the service, first alone and then while two more send heavy requests."""

import asyncio
import json
import random
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import quakescore as q
from benchmarks import common
from tests.support import experiments, made
from tests.support.servers import Postgres, Server, deployment, with_key

arguments = common.arguments(__doc__, seconds=40)
METHODS = ["n_test", "l_test", "pearson_residuals"]
KINDS = ["all", "poll", "start", "list", "leaderboard", "entry"]


class Line:
    """A bare HTTP connection, as httpx would take much of the two cores from the service."""

    def __init__(self, api):
        self.port, self.key, self.streams = api.base_url.port, api.headers["authorization"], None

    async def ask(self, path, body=b""):
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        head = f"{'POST' if body else 'GET'} /v1/{path} HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Authorization: {self.key}\r\nContent-Type: application/json\r\n"
        writer.write(f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content)
        reply = (await reader.readuntil(b"\r\n\r\n")).lower()
        data = await reader.readexactly(int(reply.split(b"content-length: ")[1].split()[0]))
        assert reply[9:10] != b"5", data
        return int(reply[9:12]), data


def heavy_requests(api):
    """Those that are within the limits, and those that are past one."""
    anss = api.upload("catalogs", arguments.folder / common.ANSS)["id"]
    relm = q.read_forecast(arguments.folder / common.HELMSTETTER, **common.RELM)
    rng, grid = np.random.default_rng(0), q.Grid.regular(0, 0, 50, 38, 0.1)
    large = q.Forecast(grid, relm.magnitudes, rng.random((len(grid), 41)) / 1e5, relm.window)
    days = q.Series.of(
        [made.forecast(relm.rates, relm.grid, relm.magnitudes, made.day(i)) for i in range(55)]
    )
    with TemporaryDirectory() as folder:
        for index, each in enumerate((relm, large, days)):
            each.save(Path(folder) / f"{index}.h5")
        relm, large, days = (
            api.upload("forecasts", Path(folder) / f"{i}.h5")["id"] for i in range(3)
        )
    fit = api.post_json("fits", 202, catalog_id=anss, **common.SOUTHERN_CALIFORNIA)
    fit = api.finished(fit, "fits")["id"]
    explosive = api.post_json("fits", 202, catalog_id=anss, fixed={"p": 0.8})
    explosive = api.finished(explosive, "fits")["id"]
    long = api.post_json(f"fits/{fit}/catalogs", start="2018-01-01", end="2400-01-01", seed=1)["id"]
    contest = api.post_json(
        "experiments", name="old", baseline_id=relm, catalog_id=anss, methods=["pearson_residuals"]
    )
    api.post_json(f"experiments/{contest['id']}/entries", forecast_id=relm)
    old = api.leaderboard(contest)["items"][0]["evaluation_id"]
    revised = api.upload("catalogs", arguments.folder / common.TARGETS)["id"]
    api.post_json(f"experiments/{contest['id']}/revisions", catalog_id=revised)
    api.leaderboard(contest)
    angle = np.linspace(0, 2 * np.pi, 19_999)
    ring = np.c_[np.cos(angle) - 118, np.sin(angle) + 35].tolist()
    polygon = {
        "region": {"type": "Polygon", "coordinates": [ring]},
        "cell_size": 0.001,
        "magnitudes": [4.95],
    }
    polygon = json.dumps(polygon).encode()  # once, as the other clients would wait for it
    within = [
        lambda: (
            f"catalogs/{anss}/completeness?magnitude_step=0.01&min_magnitude={4 + random.random()}",
        ),
        lambda: ("forecasts/mixtures", {"forecast_ids": [large] * 100}),
        lambda: (f"forecasts/{relm}/regriddings", polygon),
        lambda: (f"fits/{fit}/likelihoods.csv?catalog_id={long}&start=2018-01-01&end=2400-01-01",),
        lambda: (f"evaluations/{old}/bundle",),
    ]
    past = [
        (f"forecasts/{days}/regriddings", {"region": "california_relm", "cell_size": 0.02}),
        (f"forecasts/{relm}/regriddings", {"region": "global"}),
        (f"fits/{explosive}/catalogs", {"end": "9999-01-01", "seed": 1}),
    ]
    return within, past


async def crowd(clients, request, contest, own, heavy=()):
    """Each key polls twice a second, and every 20 s starts an evaluation, reads a list and reads a
    leaderboard. Each also makes an entry. Times count from when a request was due."""
    waits, sent, end = defaultdict(list), [], time.monotonic() + arguments.seconds

    async def repeat(api, kind, every, ask):
        line, due = Line(api), time.monotonic() + every * random.random()
        while due < end:
            await asyncio.sleep(due - time.monotonic())
            status, data = await line.ask(*ask())
            assert status < 300, data
            waits[kind].append(time.monotonic() - due)
            sent.extend([json.loads(data)["id"]] if kind == "start" else [])
            due += every

    async def press(api, ask):
        line = Line(api)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(arguments.seconds):
                    while True:
                        await line.ask(*ask())
        finally:
            line.streams[1].close()

    sent.append(clients[0].submit(**request)["id"])
    kinds = {
        "poll": (0.5, lambda: (f"evaluations/{random.choice(sent[-50:])}",)),
        "start": (20, lambda: ("evaluations", request)),
        "list": (20, lambda: ("evaluations",)),
        "leaderboard": (20, lambda: (f"experiments/{contest}/leaderboard",)),
    }
    work = [repeat(api, kind, *how) for api in clients for kind, how in kinds.items()]
    entries = f"experiments/{contest}/entries"
    work += [
        repeat(api, "entry", arguments.seconds, lambda id=id: (entries, {"forecast_id": id}))
        for api, id in zip(clients, own, strict=True)
    ]
    await asyncio.gather(*work, *(press(*each) for each in heavy))
    waits["all"] = np.concatenate(list(waits.values()))
    return {kind: f"{1000 * np.quantile(waits[kind], 0.99):.0f}" for kind in KINDS}


def measure(name, server):
    clients, senders = ([with_key(server, "submit") for _ in range(n)] for n in (50, 2))
    (within, past), request = heavy_requests(senders[0]), made.upload_pair(clients[0])
    refusals = []
    for path, body in past:
        began = time.perf_counter()
        status = senders[0].post(f"/v1/{path}", json=body).status_code
        refusals.append(f"{status} in {time.perf_counter() - began:.2f} s")
    print(name, "refusals:", ", ".join(refusals))
    own, rows = [api.forecast(made.bumpy(200, seed=i)) for i, api in enumerate(clients)], []
    asks = [*within, *(lambda each=each: each for each in past)]
    for heavy in ((), [(api, ask) for api in senders for ask in asks]):
        contest = experiments.experiment(clients[0])["id"]
        found = asyncio.run(crowd(clients, request | {"methods": METHODS}, contest, own, heavy))
        peak = common.peak_megabytes(server.process)
        rows.append((name, "yes" if heavy else "no", *found.values(), f"{peak:.0f}"))
        print(*rows[-1], flush=True)
        clients[0].leaderboard({"id": contest})
    senders[0].get(f"/v1/{within[0]()[0]}", headers={"Prefer": "respond-async"})
    began = time.perf_counter()
    server.stop()
    print(name, f"stopped in {time.perf_counter() - began:.1f} s")
    return rows


with Postgres() as postgres:
    with TemporaryDirectory() as data_dir, Server(data_dir=data_dir) as server:
        rows = measure("embedded", server)
    with deployment(postgres) as server:
        rows += measure("deployed", server)
header = ["service", "heavy requests", *KINDS, "API, MB"]
common.publish("crowd", header, rows)
