"""The home page, and the lists."""

from datetime import timedelta
from inspect import unwrap
from typing import Any

from fastapi import APIRouter, Response

from app.api import catalogs, evaluations, experiments, fits, forecasts, leaderboards
from app.api.paging import Filter
from app.api.path_prefix import own_path
from app.api.service import Served, Service
from app.store import keys
from app.store.tables import EvaluationRow
from app.web.experiment_page import interval_bars
from app.web.form_fields import fields_of
from app.web.rendering import page
from quakescore.data import regions
from quakescore.data.window import utc
from quakescore.formats.options import CatalogOptions, ForecastOptions
from quakescore.scope.scope import Scope

router = APIRouter()

LATEST, TO_A_PAGE = 10, 30
LISTS: dict[str, Any] = {
    "experiments": (experiments.list_experiments, experiments.ExperimentFilter),
    "evaluations": (unwrap(evaluations.list_evaluations), evaluations.EvaluationFilter),
    "forecasts": (forecasts.list_forecasts, forecasts.ForecastFilter),
    "catalogs": (catalogs.list_catalogs, catalogs.CatalogFilter),
    "fits": (fits.list_fits, fits.FitFilter),
}


def _with_owners(listed: list[Any], service: Service) -> list[dict[str, Any]]:
    with service.database.read() as session:
        names = keys.names_of(session, (each.owner for each in listed))
    return [each.model_dump() | {"owner_name": names.get(each.owner)} for each in listed]


@router.get("/")
def home_page(service: Served) -> Response:
    found = experiments.list_experiments(experiments.ExperimentFilter(limit=LATEST), service).items
    own = EvaluationRow.experiment_id.is_(None)
    recent = service.newest(
        EvaluationRow, Filter(limit=LATEST), lambda row: evaluations.show(row, service), own
    )
    board = leaderboards.standings(found[0].id, None, "baseline", service) if found else None
    return page(
        service.request,
        "home",
        experiments=_with_owners(found, service),
        evaluations=_with_owners(recent.items, service),
        board=board,
        bars=interval_bars(board.items if board else []),
        asked={
            "forecast": fields_of(ForecastOptions, ["name", "shared"]),
            "catalog": fields_of(CatalogOptions, ["name"]),
            "scope": fields_of(Scope, ["windows"]),
        },
        regions=regions.NAMES,
    )


def list_page(
    service: Served, search: str = "", since: str = "", until: str = "", cursors: str = ""
) -> Response:
    """`cursors` are those of the pages up to this one, so that there is a way back."""
    kind = own_path(service.request.scope).strip("/")
    (listing, kind_of_filter), url = LISTS[kind], service.request.url
    passed = [each for each in cursors.split(".") if each.isascii() and each.isdecimal()]
    listed = listing(
        kind_of_filter(
            limit=TO_A_PAGE,
            cursor=min(int(passed[-1][:12]), 2**31 - 1) if passed else None,
            search=search[:200] or None,
            since=utc(since) if since else None,
            before=min(utc(until), utc("9000-01-01")) + timedelta(days=1) if until else None,
        ),
        service,
    )

    def link(pages: list[str]) -> str:
        return f"?{url.include_query_params(cursors='.'.join(pages)).query}"

    return page(
        service.request,
        "list",
        kind=kind,
        items=_with_owners(listed.items, service),
        asked={"search": search, "since": since, "until": until},
        newer=link(passed[:-1]) if passed else None,
        older=listed.next and link([*passed, listed.next.rpartition("cursor=")[2]]),
    )


for _kind in LISTS:
    router.add_api_route(f"/{_kind}", list_page)
