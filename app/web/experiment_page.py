"""An experiment's page."""

import math
from collections.abc import Sequence
from typing import Literal

from fastapi import APIRouter, Response

from app.api import entries, experiments, leaderboards
from app.api.service import Served
from app.store import citations
from app.store.tables import now
from app.web.choices import choices
from app.web.form_fields import fields_of
from app.web.pages import links
from app.web.rendering import page
from quakescore.data.window import short
from quakescore.experiments.standings import Standing
from quakescore.formats.options import ForecastOptions

router = APIRouter()


def interval_bars(items: Sequence[Standing]) -> dict[str, dict[str, float]]:
    """By entry, where zero, its gain and its interval lie on one scale from 0 to 100."""
    leads = {
        item.entry_id: (item.lead[0], *(item.lead[1] or [item.lead[0]] * 2))
        for item in items
        if item.lead[0] is not None
    }
    finite = [0, *(x for lead in leads.values() for x in lead if x and math.isfinite(x))]
    low, width = min(finite), max(finite) - min(finite) or 1
    return {
        id: {
            name: round(min(max(100 * ((x or 0) - low) / width, 0), 100), 2)
            for name, x in zip(("zero", "gain", "low", "high"), (0, *lead), strict=True)
        }
        for id, lead in leads.items()
    }


def _fate(experiment: experiments.Experiment) -> str:
    """Of the rates that are entered now."""
    opens = max(experiment.deadline or experiment.start, experiment.start)
    has_more = experiment.end > max(opens, now())
    if opens > now():
        later = ", or until its own window begins if that is later" * has_more
        return f"It stays sealed until {short(opens)}{later}."
    later = ", unless its window has not begun: then it is sealed until it does" * has_more
    return f"Everyone can see its rates at once{later}."


@router.get("/experiments/{id}")
def experiment_page(
    id: str, service: Served, revision_id: str | None = None, view: Literal["all", "own"] = "all"
) -> Response:
    experiment = experiments.get_experiment(id, service)
    board = leaderboards.standings(id, revision_id, "baseline" if view == "all" else None, service)
    cited = {
        "Baseline": ("forecast", experiment.baseline_id),
        "Catalog": ("catalog", board.catalog_id),
    }
    revisions = experiments.list_revisions(
        id, experiments.RevisionFilter(limit=citations.MOST), service
    ).items
    revised = citations.named([each.catalog_id for each in revisions], service.access)
    every = entries.list_entries(id, entries.EntryFilter(limit=1000), service).items
    of_house = experiment.house.entries.values() if experiment.house else ()
    return page(
        service.request,
        "experiment",
        experiment=experiment,
        board=board,
        bars=interval_bars(board.items),
        cited=links(service, cited),
        upload=fields_of(ForecastOptions, ["shared"]),
        revisions=revisions,
        catalog_names={each.id: each.name for each in revised},
        own_entries=[e for e in every if service.caller.acts_for(e.owner) and e.id not in of_house],
        fate=_fate(experiment),
        is_open=experiment.deadline is None or now() < experiment.deadline,
        owned=service.caller.acts_for(experiment.owner),
        **choices(service),
    )
