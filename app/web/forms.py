"""The pages that start something."""

from itertools import groupby
from typing import Any

from fastapi import APIRouter, Response

from app.api.evaluations import IDS, EvaluationRequest
from app.api.experiments import ExperimentRequest
from app.api.forecasts import ForecastForm
from app.api.service import Served
from app.web.choices import choices
from app.web.form_fields import fields_of
from app.web.rendering import page
from quakescore.baselines.builtin import NAMES
from quakescore.formats.options import CatalogOptions
from quakescore.methods.registry import METHODS
from quakescore.methods.shared.base_inputs import STANDARD_SET
from quakescore.models.kinds import MODELS
from quakescore.models.options import FitOptions

router = APIRouter()


def _methods() -> dict[str, Any]:
    families = groupby(METHODS.values(), lambda method: method.family)
    place = {name: index for index, name in enumerate(STANDARD_SET)}
    own = {
        family: [
            (m, fields_of(m.options)) for m in sorted(listed, key=lambda m: place.get(m.name, 99))
        ]
        for family, listed in families
    }
    return {"families": own, "standard": STANDARD_SET}


@router.get("/upload")
def upload_page(service: Served) -> Response:
    options = {
        "forecasts": fields_of(ForecastForm, ["shared", "file", "dry_run", "region", "grid_of"]),
        "catalogs": fields_of(CatalogOptions),
    }
    return page(service.request, "upload", options=options, **choices(service))


@router.get("/evaluations/new")
def new_evaluation_page(service: Served) -> Response:
    scope = fields_of(EvaluationRequest, ["windows", "methods", *IDS])
    return page(service.request, "new_evaluation", scope=scope, **choices(service), **_methods())


@router.get("/fits/new")
def new_fit_page(service: Served) -> Response:
    models = {
        name: fields_of(options, ["model", *FitOptions.model_fields])
        for name, options in MODELS.items()
    }
    return page(
        service.request, "new_fit", common=fields_of(FitOptions), models=models, **choices(service)
    )


@router.get("/experiments/new")
def new_experiment_page(service: Served) -> Response:
    rules = fields_of(
        ExperimentRequest,
        [
            "name",
            "baseline_id",
            "baseline",
            "house_entries",
            "catalog_id",
            "source",
            "methods",
            "windows",
            "publish",
        ],
    )
    sources = list(service.settings.event_services)
    return page(
        service.request,
        "new_experiment",
        rules=rules,
        sources=sources,
        built_in=NAMES,
        **choices(service),
        **_methods(),
    )
