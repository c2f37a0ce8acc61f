"""An FDSN event service, and what is asked of it."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from quakescore.data.grid import Bbox, wrap
from quakescore.data.window import Instant, Window


class EventService(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str = Field(pattern="^https?://", description="Up to and including /fdsnws/event/1")
    # QuakeML is the one format that every server has and that always holds the event type.
    format: Literal["xml", "csv", "geojson", "text"] = "xml"
    max_events: int = Field(20_000, ge=1, description="That the server gives in one reply.")

    @model_validator(mode="before")
    @classmethod
    def _from_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value


USGS = EventService(url="https://earthquake.usgs.gov/fdsnws/event/1", format="csv")


class Query(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    start: Instant
    end: Instant
    bbox: Bbox | None = Field(None, description="West, south, east, north. Across 180: 170 to 190.")
    min_magnitude: float | None = None
    max_magnitude: float | None = None

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.window.end.year > 9000:
            raise ValueError("the window must end before the year 9000")
        low, high = self.min_magnitude, self.max_magnitude
        if low is not None and high is not None and high < low:
            raise ValueError("max_magnitude is under min_magnitude")
        return self

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    def parameters(self) -> dict[str, float]:
        """All but the times."""
        given = {"minmagnitude": self.min_magnitude, "maxmagnitude": self.max_magnitude}
        if self.bbox:
            west, south, east, north = self.bbox
            start, width = float(wrap(west)), (east - west) % 360 or 360
            given |= {"minlongitude": start, "maxlongitude": round(start + width, 10)}
            given |= {"minlatitude": south, "maxlatitude": north}
        return {name: value for name, value in given.items() if value is not None}
