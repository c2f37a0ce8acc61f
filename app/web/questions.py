"""What a form asks before it does something that cannot be undone."""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from app.api.request_jobs import as_job
from app.api.service import Served, Service
from app.store import catalogs, experiments, forecasts
from app.store.tables import now
from app.web.choices import seal_of
from quakescore.data.window import short, utc
from quakescore.errors import InputError

router = APIRouter(prefix="/questions")


class Question(BaseModel):
    text: str
    sets: dict[str, Any] = {}  # in the request, if the answer is yes


def _publishing(id: str, when: str, service: Service) -> list[Question]:
    service.access.check(id)
    whose = "another's" if service.access.withheld(id) else "your"
    name, seal = forecasts.get(service.database, id).name, seal_of(id, service)
    text = f"{name} is {whose} {seal} forecast. Its rates will be public {when}. Go on?"
    return [Question(text=text, sets={"publish": True})] * (seal != "public")


def _without_earthquakes(forecast_id: str, catalog_id: str, service: Service) -> list[Question]:
    service.access.check(forecast_id)
    if (grid := forecasts.load_any(service.database, forecast_id).domain.cells) is None:
        return []
    catalog = catalogs.load(service.database, catalog_id)
    if (grid.locate(catalog.longitude, catalog.latitude)[catalog.is_earthquake] >= 0).any():
        return []
    text = (
        f"{catalog.name} has no earthquake in the experiment's region. Score against it for good?"
    )
    return [Question(text=text)]


@router.get("/experiment")
@as_job("short")
def before_an_experiment(
    service: Served, baseline_id: str = "", catalog_id: str = "", deadline: str = ""
) -> list[Question]:
    questions = (
        _publishing(baseline_id, "at once, as a baseline's are", service) if baseline_id else []
    )
    with suppress(InputError):  # the request itself says what is wrong with a date
        if deadline and utc(deadline) <= now():
            text = f"The deadline, {short(utc(deadline))}, has passed, so nobody can enter. Go on?"
            questions.append(Question(text=text))
    return questions + (
        _without_earthquakes(baseline_id, catalog_id, service) if catalog_id and baseline_id else []
    )


@router.get("/entry")
def before_an_entry(service: Served, forecast_id: str) -> list[Question]:
    """Who enters their own has been told by the form."""
    if not service.access.withheld(forecast_id):
        return []
    return _publishing(forecast_id, "once the entry opens", service)


@router.get("/revision/{id}")
@as_job("short")
def before_a_revision(id: str, service: Served, catalog_id: str) -> list[Question]:
    baseline_id = experiments.get(service.database, id).baseline_id
    return _without_earthquakes(baseline_id, catalog_id, service)
