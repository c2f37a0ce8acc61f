from typing import Annotated, Literal

import polars as pl
from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool

from app.api.drawings import leaderboard_figure
from app.api.files import tagged_files
from app.api.requests import Wait
from app.api.service import Served
from app.store import leaderboards
from quakescore.experiments.standings import Leaderboard
from quakescore.formats.writers import as_text
from quakescore.methods.exports import IMAGES, Image

router = APIRouter(prefix="/v1/experiments/{id}", tags=["experiments"])
AtRevision = Annotated[str | None, Query(description="Default: the latest.")]


@router.get("/leaderboard")
async def get_leaderboard(
    id: str, service: Served, revision_id: AtRevision = None, wait: Wait = 0
) -> Leaderboard:
    """Ranked by information gain per earthquake over the baseline, on the same events."""
    board = await run_in_threadpool(leaderboards.read, service.database, id, revision_id)
    if wait and board.status == "running":
        await service.wait_for(leaderboards.work_of(board.revision_id), wait)
        board = await run_in_threadpool(leaderboards.read, service.database, id, board.revision_id)
    return board


@router.get("/leaderboard.csv", response_class=Response, responses=tagged_files("csv"))
def get_leaderboard_as_csv(id: str, service: Served, revision_id: AtRevision = None) -> Response:
    items = leaderboards.read(service.database, id, revision_id).items
    columns: dict[str, object] = {
        "rank": [item.rank for item in items],
        "name": as_text([i.name for i in items]),
    }
    columns["information_gain"] = pl.Series(
        [item.information_gain for item in items], dtype=pl.Float64
    )
    for side, name in enumerate(("interval_low", "interval_high")):
        columns[name] = pl.Series(
            [item.interval and item.interval[side] for item in items], dtype=pl.Float64
        )
    for name in (
        "verdict",
        "events",
        "prospective",
        "partial",
        "coverage",
        "status",
        "forecast_id",
        "evaluation_id",
    ):
        columns[name] = pl.Series([getattr(item, name) for item in items], strict=False)
    for key in dict.fromkeys(key for item in items for key in item.tests):
        columns[f"{key}_verdict"] = [
            i.tests[key].verdict if key in i.tests else None for i in items
        ]
    return service.tagged(pl.DataFrame(columns).write_csv().encode(), "csv")


async def _figure(
    kind: Literal["gains", "tests"], id: str, revision_id: str | None, suffix: str, service: Served
) -> Response:
    board = await run_in_threadpool(leaderboards.read, service.database, id, revision_id)
    return service.tagged(
        await service.drawing_pool.make(leaderboard_figure, kind, id, board, suffix), suffix
    )


@router.get("/leaderboard.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_gains_figure(
    id: str, suffix: Image, service: Served, revision_id: AtRevision = None
) -> Response:
    """The gains, with their intervals."""
    return await _figure("gains", id, revision_id, suffix, service)


@router.get("/consistency.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_consistency_figure(
    id: str, suffix: Image, service: Served, revision_id: AtRevision = None
) -> Response:
    """Every entry's consistency tests, side by side."""
    return await _figure("tests", id, revision_id, suffix, service)
