"""Forecasts that are made from others, and the named regions."""

from typing import Any, Self

from fastapi import APIRouter
from pydantic import BaseModel, Field, model_validator

from app.api.forecasts import Forecast, any_private, store
from app.api.paging import Page
from app.api.request_jobs import as_job
from app.api.requests import Name, Strict
from app.api.results import visible
from app.api.service import Served, Service
from app.store import evaluations, forecasts
from quakescore.data import regions
from quakescore.data.extrapolation import Zone, extrapolate
from quakescore.data.mixing import mixed
from quakescore.data.regridding import regridded
from quakescore.data.series import AnyForecast
from quakescore.formats.description import describe_forecast
from quakescore.methods.diagnosis.mending import diagnosis_in, mended

router = APIRouter(prefix="/v1", tags=["forecasts"])


class Extrapolation(Strict):
    min_magnitude: float = Field(description="The lower edge of the new lowest bin.")
    b_value: float = Field(1.0, gt=0, le=5, description="The slope of the magnitudes.")
    corner_magnitude: float | None = Field(
        None, description="Where the law tapers off. Default: nowhere."
    )
    zones: list[Zone] = Field([], max_length=100)
    name: Name | None = None


class Regridding(Strict):
    region: regions.Region | None = Field(
        None, description="A name, GeoJSON, or a circle's centre and radius in km."
    )
    cell_size: float = Field(
        0.1, ge=1e-4, le=180, description="The side of the region's cells, in degrees."
    )
    grid_of: str | None = Field(None, description="Or the id of a forecast whose cells to use.")
    magnitudes: list[float] | None = Field(
        None,
        min_length=1,
        max_length=1000,
        description="The bins' lower edges to keep; the rest are merged.",
    )
    name: Name | None = None

    @model_validator(mode="after")
    def _one_grid(self) -> Self:
        if self.region is not None and self.grid_of is not None:
            raise ValueError("give region or grid_of, not both")
        return self


class Mixture(Strict):
    forecast_ids: list[str] = Field(min_length=1, max_length=100)
    weights: list[float] | None = Field(
        None,
        max_length=100,
        description="One for each forecast. Default: equal ones that add up to 1.",
    )
    name: Name | None = None


class Mending(Strict):
    evaluation_id: str = Field(description="An evaluation that has a diagnosis.")
    key: str = Field("diagnosis", description="Of that result.")
    name: Name | None = None


class NamedRegion(BaseModel):
    name: str
    outline: dict[str, Any] = Field(description="A GeoJSON polygon.")


def _load(id: str, service: Service) -> Any:
    service.access.check(id)
    return forecasts.load(service.database, id)


def _store(
    made: AnyForecast, notes: list[str], parents: list[str], body: Strict, service: Service
) -> Forecast:
    prepared = forecasts.Prepared.of(made, describe_forecast(made, warnings=notes))
    derivation = body.model_dump(mode="json", exclude={"name"})
    derivation |= {"parent_ids": parents} if parents[1:] else {}
    private = any_private(parents, service)
    return store(prepared, service, parent_id=parents[0], derivation=derivation, private=private)


def _report(id: str, service: Service) -> dict[str, Any]:
    service.access.check(id)
    return forecasts.get(service.database, id).report


def _check_extrapolation(id: str, body: Extrapolation, service: Service) -> None:
    own = _report(id, service)
    added = round(min(max(own["min_magnitude"] - body.min_magnitude, 0), 30) / 0.1)
    service.settings.check_bins(own["windows"] * own["cells"] * (own["magnitude_bins"] + added))


def _check_regridding(id: str, body: Regridding, service: Service) -> None:
    """The limit is for all windows together."""
    own, like = _report(id, service), _report(body.grid_of or id, service)
    cells = like["cells"] + like["masked_cells"]
    cells = cells if body.region is None else regions.about_cells(body.region, body.cell_size)
    service.settings.check_bins(
        own["windows"] * cells * len(body.magnitudes or range(own["magnitude_bins"]))
    )


@router.post("/forecasts/{id}/extrapolations", status_code=201)
@as_job("long", _check_extrapolation)
def extrapolate_forecast(id: str, body: Extrapolation, service: Served) -> Forecast:
    """A new forecast with bins under this one's, by the tapered Gutenberg-Richter law."""
    return _store(extrapolate(_load(id, service), **dict(body)), [], [id], body, service)


@router.post("/forecasts/{id}/regriddings", status_code=201)
@as_job("long", _check_regridding)
def regrid_forecast(id: str, body: Regridding, service: Served) -> Forecast:
    """A new forecast on other cells, or with merged magnitude bins. Rates are shared by area."""
    parent, grid = _load(id, service), _load(body.grid_of, service).grid if body.grid_of else None
    if body.region is not None:
        grid = regions.cells_of(body.region, body.cell_size)
    bins = len(grid or parent.grid) * len(body.magnitudes or parent.magnitudes)
    service.settings.check_bins(len(parent.windows) * bins)
    return _store(*regridded(parent, grid, body.magnitudes, body.name), [id], body, service)


@router.post("/forecasts/mixtures", status_code=201)
@as_job("long")
def mix_forecasts(body: Mixture, service: Served) -> Forecast:
    """A new forecast that is the weighted sum of others. One forecast is scaled."""
    service.access.check(*body.forecast_ids)
    made, notes = mixed(
        forecasts.unread(service.database, body.forecast_ids), body.weights, body.name
    )
    is_series = _report(body.forecast_ids[0], service)["kind"] == "series"
    return _store(made if is_series else made.member(0), notes, body.forecast_ids, body, service)


@router.post("/forecasts/{id}/mendings", status_code=201)
@as_job("long")
def mend_forecast(id: str, body: Mending, service: Served) -> Forecast:
    """A new forecast with the changes that a diagnosis advises."""
    job = evaluations.finished_job(visible(body.evaluation_id, service), body.key)
    diagnosis = diagnosis_in(evaluations.load_result(service.database, job))
    return _store(*mended(_load(id, service), diagnosis, body.name), [id], body, service)


@router.get("/regions")
def list_regions() -> Page[NamedRegion]:
    """The names that every `region` takes."""
    rings = {name: regions.polygons_of(name)[0][0].tolist() for name in regions.NAMES}
    items = [
        NamedRegion(name=name, outline={"type": "Polygon", "coordinates": [ring + ring[:1]]})
        for name, ring in rings.items()
    ]
    return Page(items=items, next=None)
