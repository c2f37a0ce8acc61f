"""What a user can tell the readers, and the limits that they keep to."""

import json
import re
from typing import Annotated, Any, Literal, TypeVar, get_args
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, field_validator

from quakescore.data.window import Instant
from quakescore.errors import Checked, TooLargeError
from quakescore.support.wording import MAX_NAME

CatalogColumn = Literal[
    "longitude", "latitude", "depth", "magnitude", "id", "type", "status", "updated",
    "time", "date", "year", "month", "day", "hour", "minute", "second",
]  # fmt: skip
ForecastColumn = Literal[
    "longitude", "latitude", "lon_min", "lon_max", "lat_min", "lat_max", "tile",
    "depth_min", "depth_max", "mag_min", "mag_max", "magnitude", "rate", "flag",
    "time", "depth", "catalog_id", "lambd", "lambd_star", "int_lambd",
]  # fmt: skip
UTC_OFFSET = r"(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?"

MagnitudeTypes = Annotated[
    str | None,
    Field(
        pattern=r"^[\w ,]{1,100}$",
        description="For QuakeML: take the first of these that an event has, as in Mw,MS,mb. "
        "Default: the preferred one, or else Mw,MS,mb,ML.",
    ),
]


class Limits(BaseModel):
    model_config = ConfigDict(frozen=True)

    max_unpacked_bytes: int = Field(
        16 << 30,
        gt=0,
        description="Past 256 MiB, a file may also unpack to at most 500 times its size. A "
        "workbook may unpack to 50 times its size and 1 GiB, and an archive may have "
        "50,000 members.",
    )
    max_bins: int = Field(
        250_000_000,
        gt=0,
        description="Of one forecast; for a regridding or an extrapolation, of all its windows "
        "together.",
    )
    max_events: int = Field(
        10_000_000,
        gt=0,
        description="Of one file. A file is also refused once over 200,000 of its records, and "
        "three in four, are repeats or lack a magnitude or an origin.",
    )

    def check_bins(self, bins: int) -> None:
        if bins > self.max_bins:
            raise TooLargeError(f"the forecast passes the limit of {self.max_bins:,} bins")

    def check_events(self, events: int) -> None:
        if events > self.max_events:
            raise TooLargeError(f"the file passes the limit of {self.max_events:,} events")


class ReadOptions(Checked):
    name: str | None = Field(None, max_length=MAX_NAME, description="Default: from the file.")
    format: str | None = Field(None, description="Default: detected from the content.")
    latitude_first: bool = Field(
        False,
        description="For a file without a header. Otherwise longitude is first, unless that is "
        "impossible.",
    )
    date_order: Literal["ymd", "dmy", "mdy"] | None = Field(None, description="For 01/02/2024.")
    time_zone: str | None = Field(
        None, description="Of times that state none: Asia/Tokyo or +09:00. Default: UTC."
    )

    encoding: str | None = Field(None, description="Such as shift_jis. Default: detected.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"a\0\0\0".decode(encoding or "ascii", "replace")
        except (LookupError, ValueError):
            raise ValueError("not an encoding such as utf-8, shift_jis, big5 or gbk") from None
        return encoding

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is None or re.fullmatch(UTC_OFFSET, zone) or zone in available_timezones():
            return zone
        raise ValueError("not a time zone such as Asia/Tokyo, or an offset such as +09:00")

    @field_validator("columns", mode="before", check_fields=False)
    @classmethod
    def _from_text(cls, columns: Any) -> Any:
        if isinstance(columns, str) and columns.lstrip().startswith("{"):
            columns = json.loads(columns[:900])  # too short to nest deeply
        elif isinstance(columns, str):
            pairs = [pair.partition("=") for pair in columns.split(",") if pair.strip()]
            columns = {role.strip(): column.strip() for role, _, column in pairs}
        return {k: str(v) for k, v in columns.items()} if isinstance(columns, dict) else columns


O = TypeVar("O", bound=ReadOptions)  # noqa: E741


class ForecastOptions(ReadOptions):
    start: Instant | None = Field(None, description="Start of the forecast's period.")
    end: Instant | None = Field(None, description="End of the forecast's period.")
    min_magnitude: float | None = Field(
        None, ge=-10, le=12, description="For a file that states no magnitudes."
    )
    catalog_count: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description="Of simulated catalogs. Default: from their ids.",
    )
    cell_size: float | None = Field(
        None, ge=1e-4, le=180, description="In degrees, if the cells' centres do not show it."
    )
    shared: bool = Field(
        False,
        description="Use start, end and min_magnitude only if the file does not state its own.",
    )
    overlapping: bool = Field(
        False, description="Allow a series' windows to overlap, as weeks issued daily do."
    )
    area_km2: float | None = Field(
        None, gt=0, le=5.2e8, description="For likelihoods per event. Default: their region's."
    )
    corners: bool = Field(
        False, description="The points of a map or a region are cells' lower left corners."
    )
    columns: dict[ForecastColumn, str] = Field(
        {},
        description="Which column holds what, by header or by number from 1: as JSON, or as "
        f"rate=total,flag=none. One of {', '.join(get_args(ForecastColumn))}.",
    )


class CatalogOptions(ReadOptions):
    complete_until: Instant | None = Field(
        None, description="No event before this is missing. Default for an upload: its time."
    )
    depth_unit: Literal["km", "m"] | None = Field(None, description="Default: from the file.")
    columns: dict[CatalogColumn, str] = Field(
        {},
        description="Which column holds what, by header or by number from 1: as JSON, or as "
        f"time=Origin,magnitude=ML. One of {', '.join(get_args(CatalogColumn))}.",
    )

    magnitude_types: MagnitudeTypes = None
