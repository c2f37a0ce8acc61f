"""The method registry, as a list and as the schemas of requests and results."""

from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, Field, PlainValidator, WithJsonSchema

from app.api.paging import Page
from app.api.service import Served, Service
from app.store import fits, forecasts
from quakescore.errors import InputError
from quakescore.methods.registry import KEY_PATTERN, METHODS, AnyMethod, parse, standard_set
from quakescore.methods.shared.base_inputs import STANDARD_SET, Asked
from quakescore.methods.shared.exports import IMAGES, table_formats
from quakescore.methods.shared.needs import Given, Traits

router = APIRouter(prefix="/v1/methods", tags=["methods"])


class MethodInfo(BaseModel):
    name: str
    title: str
    family: str
    description: str
    needs: list[str]
    standard: bool = Field(description="Whether it is run when no methods are named.")
    formats: list[str] = Field(description="The suffixes that its result takes.")
    options: dict[str, Any] = Field(description="A JSON Schema.")


def formats_of(method: AnyMethod) -> tuple[str, ...]:
    return (*IMAGES, *table_formats(method.result))


def _inlined(schema: Any, named: dict[str, Any]) -> Any:
    """OpenAPI would look for a reference at its own root."""
    if isinstance(schema, list):
        return [_inlined(each, named) for each in schema]
    if not isinstance(schema, dict):
        return schema
    own = named[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    return {name: _inlined(part, named) for name, part in own.items()}


def _with_options(method: AnyMethod) -> dict[str, Any]:
    schema = method.options.model_json_schema()
    schema = dict(_inlined(schema, schema.pop("$defs", {})))
    own = {
        "method": {"const": method.name},
        "key": {"type": "string", "pattern": f"^{KEY_PATTERN}$"},
    }
    named = {"title": method.name, "description": method.question, "required": ["method"]}
    return schema | named | {"properties": own | schema["properties"]}


def _checked(entry: Any) -> Asked:
    if not isinstance(entry, str | dict):
        raise ValueError("a method is a name, or an object with its name and options")
    parse(entry)  # the registry explains a fault better than a union of models would
    return entry


MethodRequest = Annotated[
    Asked,
    PlainValidator(_checked),
    WithJsonSchema({"oneOf": [{"enum": list(METHODS)}, *map(_with_options, METHODS.values())]}),
]


@router.get("")
def list_methods() -> Page[MethodInfo]:
    items = [
        MethodInfo(
            name=method.name,
            title=method.title,
            family=method.family,
            description=method.question,
            needs=[need.name for need in method.needs],
            standard=method.name in STANDARD_SET,
            formats=list(formats_of(method)),
            options=method.options.model_json_schema(),
        )
        for method in METHODS.values()
    ]
    return Page(items=items, next=None)


class Applicable(BaseModel):
    available: list[str] = Field(description="The methods that these models can serve.")
    standard: list[dict[str, Any]] = Field(description="What is run if none is named, as requests.")


def _traits(service: Service, forecast_id: str | None, fit_id: str | None) -> Traits | None:
    if forecast_id:
        service.access.check(forecast_id)
        report = forecasts.get(service.database, forecast_id).report
        return Traits(
            report["kind"],
            bool(report["catalogs"]),
            report.get("overlapping", False),
            report["magnitude_bins"],
            bool(report.get("area_km2")),
        )
    if fit_id:
        return Traits(fits.get(service.database, fit_id).job.request["model"], has_area=True)
    return None


@router.get("/applicable")
def list_applicable_methods(
    service: Served,
    forecast_id: str | None = None,
    fit_id: str | None = None,
    reference_id: str | None = None,
    reference_fit_id: str | None = None,
) -> Applicable:
    """What an evaluation of these stored models can run."""
    if (model := _traits(service, forecast_id, fit_id)) is None:
        raise InputError("give forecast_id or fit_id")
    given = Given(model, _traits(service, reference_id, reference_fit_id))
    return Applicable(
        available=[k for k, method in METHODS.items() if not method.refusal(given, strictly=True)],
        standard=[{"method": m} if isinstance(m, str) else dict(m) for m in standard_set(given)],
    )
