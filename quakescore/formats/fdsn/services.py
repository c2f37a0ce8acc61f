"""The event services that are known by name."""

import os
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from quakescore.errors import InputError, explain
from quakescore.support.wording import quoted

SETTING = "QUAKESCORE_FDSN_SOURCES"


class EventService(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str = Field(pattern="^https?://", description="Up to and including /fdsnws/event/1")
    # QuakeML is the one format that every server has and that can hold the event type.
    format: Literal["xml", "csv", "geojson", "json", "text"] = "xml"
    max_events: int = Field(20_000, ge=1, description="That the server gives in one reply.")
    includes_limits: bool = Field(True, description="Whether minmagnitude=4 finds a magnitude 4.")

    @model_validator(mode="before")
    @classmethod
    def _from_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value


def _at(host: str, **habits: Any) -> EventService:
    return EventService(url=f"https://{host}/fdsnws/event/1", **habits)


USGS = _at("earthquake.usgs.gov", format="csv")
# Each in its smallest format that holds the event type. GeoNet's text rounds the magnitudes.
BUILT_IN = {
    "usgs": USGS,
    "geonet": _at("service.geonet.org.nz", max_events=10_000, includes_limits=False),
    "ingv": _at("webservices.ingv.it", format="text", max_events=10_000),
    "emsc": _at("www.seismicportal.eu", format="json"),
    "isc": _at("www.isc.ac.uk"),
    "ncedc": _at("service.ncedc.org", max_events=10_000),
    "scedc": _at("service.scedc.caltech.edu", max_events=10_000),
    "sed": _at("eida.ethz.ch"),
}


def find_service(source: str) -> EventService:
    """By name, or by address. Only a user's own program may give the latter."""
    if source.startswith(("http://", "https://")):
        return EventService(url=source.rstrip("/").removesuffix("/query"))
    try:
        own = TypeAdapter(dict[str, EventService]).validate_json(os.environ.get(SETTING) or "{}")
    except ValidationError as error:
        raise explain(error, SETTING) from None
    known = BUILT_IN | own
    if (service := known.get(source) or known.get(source.lower())) is None:
        raise InputError(
            f"unknown source {quoted(source)}; give a URL, or one of {', '.join(known)}"
        )
    return service
