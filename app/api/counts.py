"""Forecasts of counts: of a mainshock's aftershocks, and from any stored model."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from app.api.forecasts import Forecast, any_private, store
from app.api.request_jobs import as_job
from app.api.requests import Name
from app.api.service import Served, Service
from app.store import catalogs, fits, forecasts
from quakescore.count_models.aftershocks import AftershockOptions
from quakescore.count_models.summing import CountOptions
from quakescore.data.count_forecast import CountForecast
from quakescore.data.model import Model
from quakescore.formats.description import describe_forecast

router = APIRouter(prefix="/v1", tags=["forecasts"])


class AftershockRequest(AftershockOptions):
    mainshock: Annotated[Name, Field(min_length=1, description="Its id, its time or its day.")]
    private: bool = Field(False, description="Hide it from others, until it is entered and opens.")


class CountRequest(CountOptions):
    like: str | None = Field(None, description="A forecast of counts, whose rows are taken.")
    catalog_id: str | None = Field(None, description="For a fit. Default: its own.")


def _prepared(made: CountForecast) -> forecasts.Prepared:
    return forecasts.Prepared.of(made, describe_forecast(made, warnings=made.notes))


def _like(body: CountRequest, service: Service) -> Model | None:
    service.access.check(body.like)
    return forecasts.load_any(service.database, body.like) if body.like else None


@router.post("/catalogs/{id}/aftershocks", status_code=201)
@as_job("long")
def forecast_aftershocks(id: str, body: AftershockRequest, service: Served) -> Forecast:
    """How many earthquakes will follow a mainshock: a research baseline, no official advisory."""
    made = body.forecast(catalogs.load(service.database, id), body.mainshock)
    asked = body.model_dump(mode="json", exclude={"name", "private"}) | {"catalog_id": id}
    return store(_prepared(made), service, derivation=asked, private=body.private)


@router.post("/forecasts/{id}/counts", status_code=201)
@as_job("long")
def count_forecast(id: str, body: CountRequest, service: Served) -> Forecast:
    """A forecast of counts, by summing this one over a region."""
    service.access.check(id)
    made = body.forecast(forecasts.load_any(service.database, id), None, _like(body, service))
    asked, private = body.model_dump(mode="json", exclude={"name"}), any_private([id], service)
    return store(_prepared(made), service, parent_id=id, derivation=asked, private=private)


@router.post("/fits/{id}/counts", status_code=201)
@as_job("long")
def count_fit(id: str, body: CountRequest, service: Served) -> Forecast:
    """A forecast of counts, by simulating this fit."""
    service.access.check_fits(id)
    source = body.catalog_id or fits.get(service.database, id).catalog_id
    fit, catalog = fits.load(service.database, id), catalogs.load(service.database, source)
    made = body.forecast(fit, catalog, _like(body, service))
    asked = body.model_dump(mode="json", exclude={"name"}) | {"fit_id": id, "catalog_id": source}
    return store(_prepared(made), service, derivation=asked)
