from typing import Annotated

import polars as pl
from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool

from app.api.drawings import Drawn, leaderboard_figure, without_words
from app.api.evaluations import is_of_totals
from app.api.files import tagged_files
from app.api.request_jobs import as_job, run_as_job
from app.api.requests import Wait
from app.api.service import Served, Service
from app.store import leaderboards
from app.store.comparisons import AllEntries
from quakescore.experiments.comparisons import Comparisons
from quakescore.experiments.standings import Leaderboard, Missing
from quakescore.formats.writers import as_text
from quakescore.methods.shared.exports import IMAGES, Image

router = APIRouter(prefix="/v1/experiments/{id}", tags=["experiments"])
FIGURE_SECONDS = 30  # that a figure waits for the gains, unless told
AtRevision = Annotated[str | None, Query(description="Default: the latest.")]
Filling = Annotated[
    Missing | None,
    Query(
        description="With `baseline`, what an entry lacks counts as the baseline's, so all rank."
    ),
]


def ask_for_gains(id: str, revision_id: str | None, service: Service, by_event: bool) -> None:
    if started := leaderboards.ask_for_gains(service.database, id, revision_id, by_event):
        service.dispatcher.wake(started)


def standings(
    id: str,
    revision_id: str | None,
    missing: Missing | None,
    service: Service,
    withdrawn_too: bool | None = None,
) -> Leaderboard:
    """A revision that is asked for by its id is shown as it was."""
    if missing:
        ask_for_gains(id, revision_id, service, by_event=False)
    as_it_was = revision_id is not None if withdrawn_too is None else withdrawn_too
    board = leaderboards.read(service.database, id, revision_id, missing, as_it_was)
    telling = [
        item
        for item in board.items
        if not (all(map(is_of_totals, item.tests)) or service.caller.acts_for(item.owner))
    ]
    hidden = service.access.hidden_among({item.forecast_id for item in telling}, board.scored_until)
    for index, item in enumerate(board.items):
        if item.forecast_id in hidden and not service.caller.acts_for(item.owner):
            bare = item.sealed().tests
            tests = {k: t if is_of_totals(k) else bare[k] for k, t in item.tests.items()}
            board.items[index] = item.model_copy(update={"tests": tests})
    return board


@router.get("/leaderboard", response_model=Leaderboard)
async def get_leaderboard(
    id: str,
    service: Served,
    revision_id: AtRevision = None,
    wait: Wait = 0,
    missing: Filling = None,
) -> Response | Leaderboard:
    """Ranked by information gain per earthquake over the baseline, or by the rules' score."""
    at = revision_id
    if wait:
        if missing:
            await run_in_threadpool(ask_for_gains, id, revision_id, service, False)
        at = await run_in_threadpool(leaderboards.id_of_revision, service.database, id, at)
        await service.wait_for(leaderboards.work_of(at), wait)
    asked = {"revision_id": at, "missing": missing, "withdrawn_too": revision_id is not None}
    return await run_as_job(standings, "list", False, service=service, id=id, **asked)


async def _with_event_gains(
    id: str, revision_id: str | None, service: Service, wait: float
) -> str | None:
    """The revision's id, once its scores have their gains by earthquake or the time is up."""
    await run_in_threadpool(ask_for_gains, id, revision_id, service, True)
    at = await run_in_threadpool(leaderboards.id_of_revision, service.database, id, revision_id)
    await service.wait_for(leaderboards.gains_work_of(at), wait)
    return at


@router.get("/comparisons", response_model=Comparisons)
async def get_comparisons(
    id: str,
    service: Served,
    revision_id: AtRevision = None,
    wait: Wait = 0,
    missing: Annotated[Missing, Query(description="Pairs are always so.")] = "baseline",
) -> Response | Comparisons:
    """Each pair of entries, with a verdict that allows for the number of pairs."""
    at = await _with_event_gains(id, revision_id, service, wait)
    return await run_as_job(_comparisons, "short", False, service=service, id=id, at=at)


def _comparisons(id: str, at: str | None, service: Service) -> Comparisons:
    return AllEntries.of(service.database, id, at).comparisons()


@router.get("/leaderboard.csv", response_class=Response, responses=tagged_files("csv"))
@as_job("list", shared=False)
def get_leaderboard_as_csv(
    id: str, service: Served, revision_id: AtRevision = None, missing: Filling = None
) -> Response:
    items = (board := standings(id, revision_id, missing, service)).items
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
    for name in ("prospective_rank", "baseline", "owner", "entries_made", "entries_withdrawn"):
        columns[name] = pl.Series([getattr(item, name) for item in items], strict=False)
    if any(item.score is not None for item in items):
        for name in ("score", "score_gain"):
            columns[name] = pl.Series([getattr(item, name) for item in items], dtype=pl.Float64)
    for name in ("settled", "events_needed"):
        columns[name] = pl.Series([getattr(item, name) for item in items], strict=False)
    if board.score:  # so that the interval is always the one that gives the verdict
        for name in ("interval_low", "interval_high"):
            columns[f"information_gain_{name}"] = columns[name]
        for side, name in enumerate(("interval_low", "interval_high")):
            ends = [item.score_interval and item.score_interval[side] for item in items]
            columns[name] = columns[f"score_{name}"] = pl.Series(ends, dtype=pl.Float64)
    columns["withdrawn"] = pl.Series([item.withdrawn for item in items], dtype=pl.Boolean)
    return service.tagged(pl.DataFrame(columns).write_csv().encode(), "csv")


async def drawn(
    kind: Drawn,
    id: str,
    revision_id: str | None,
    missing: Missing | None,
    suffix: str,
    service: Service,
    wait: float,
) -> Response:
    if missing:
        revision_id = await _with_event_gains(id, revision_id, service, wait)
    board = await run_in_threadpool(leaderboards.read, service.database, id, revision_id, missing)
    asked = {"kind": kind, "id": id, "board": board.model_dump_json(), "suffix": suffix}
    return await run_as_job(_figure, "short", True, service=service, **asked)


def _figure(kind: Drawn, id: str, board: str, suffix: str, service: Service) -> Response:
    """`panels` is a PNG without its words."""
    image = "png" if suffix == "panels" else suffix
    data = leaderboard_figure(
        service.database, kind, id, Leaderboard.model_validate_json(board), image
    )
    return service.tagged(without_words(data) if suffix == "panels" else data, image)


@router.get("/leaderboard.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_gains_figure(
    id: str,
    suffix: Image,
    service: Served,
    revision_id: AtRevision = None,
    missing: Filling = None,
    wait: Wait = FIGURE_SECONDS,
) -> Response:
    """The gains, with their intervals."""
    return await drawn("gains", id, revision_id, missing, suffix, service, wait)


@router.get("/consistency.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_consistency_figure(
    id: str,
    suffix: Image,
    service: Served,
    revision_id: AtRevision = None,
    missing: Filling = None,
    wait: Wait = FIGURE_SECONDS,
) -> Response:
    """Every entry's consistency tests, side by side."""
    return await drawn("tests", id, revision_id, missing, suffix, service, wait)


@router.get("/comparisons.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_comparisons_figure(
    id: str,
    suffix: Image,
    service: Served,
    revision_id: AtRevision = None,
    wait: Wait = FIGURE_SECONDS,
) -> Response:
    """Who beats whom, as a matrix."""
    return await drawn("pairs", id, revision_id, "baseline", suffix, service, wait)


@router.get("/cumulative.{suffix}", response_class=Response, responses=tagged_files(*IMAGES))
async def get_cumulative_figure(
    id: str,
    suffix: Image,
    service: Served,
    revision_id: AtRevision = None,
    wait: Wait = FIGURE_SECONDS,
) -> Response:
    """Every entry's gain so far, through time."""
    return await drawn("cumulative", id, revision_id, "baseline", suffix, service, wait)
