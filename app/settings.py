"""Settings, from environment variables that start with QUAKESCORE_."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from quakescore.errors import InputError
from quakescore.formats.fdsn import BUILT_IN, EventService
from quakescore.formats.options import Limits

PREFIX = "QUAKESCORE_"


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(Path("quakescore-data"), description="Holds the SQLite database.")
    database_url: str | None = Field(None, repr=False, description="Of Postgres.")
    broker_url: str | None = Field(None, repr=False, pattern="^rediss?://", description="Of Redis.")
    workers: int = Field(
        2, ge=0, le=256, description="Processes of `serve` when embedded, or of one `worker`."
    )
    lease_seconds: float = Field(
        20, ge=1, description="How long a worker may be silent before its job goes to another."
    )
    max_attempts: int = Field(3, ge=1, description="For a job whose worker keeps dying.")
    job_seconds: float = Field(3600, gt=0, description="The time limit of a job.")
    log_level: Literal["debug", "info", "warning", "error"] | None = Field(
        None, description="Default: info, or warning in a terminal."
    )
    max_upload_bytes: int = Field(
        4 << 30, gt=0, description="Of one upload. Other bodies may have 2 MiB."
    )

    root_path: str = Field("", description="The path prefix under which a proxy serves it.")

    admin_key: SecretStr | None = Field(
        None,
        min_length=16,
        exclude=True,
        description="An admin key of 16 characters or more, which `serve` adds. Changing it does "
        "not revoke the old key, and setting a revoked key does not restore it.",
    )
    public_reading: bool = Field(False, description="Lets anyone read without a key.")
    session_hours: float = Field(
        168,
        gt=0,
        le=10_000,
        description="How long a browser stays signed in. Signing out, or revoking or rotating the "
        "key, ends that sooner.",
    )
    cors_origins: Annotated[list[str], NoDecode] = Field(
        [], description="Origins whose pages may call the API, with commas between."
    )
    requests_per_minute: int = Field(
        12_000, ge=1, description="Per key, in each API process; for public readers, per address."
    )
    max_queued_jobs: int = Field(
        10_000, ge=1, description="Per key. Each method of an evaluation is a job."
    )
    max_storage_bytes: int = Field(
        100 << 30, ge=1, description="Per key: its forecasts, catalogs and results, compressed."
    )

    fdsn_sources: dict[str, EventService] = Field(
        {},
        description="More event services to import from, as JSON: by name, each an address, or a "
        "`url` with `format` (xml, csv, geojson, json or text) and `max_events`.",
    )
    min_refresh_hours: float = Field(
        0.25, gt=0, description="The least time between an experiment's imports."
    )

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _origins(cls, given: str | list[str]) -> list[str]:
        """A JSON list, or origins with commas between them."""
        origins = (
            re.findall(r'[^\s,"]+', given.strip().removeprefix("[").removesuffix("]"))
            if isinstance(given, str)
            else given
        )
        if not all(re.fullmatch(r"https?://[^/*]+/?", origin) for origin in origins):
            raise ValueError("list each origin in full, as in https://maps.example.org")
        return [origin.rstrip("/").lower() for origin in origins]

    @field_validator("root_path")
    @classmethod
    def _prefix(cls, given: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", given, re.ASCII):
            raise ValueError("write it as in /quakescore")
        return given.rstrip("/")

    @property
    def event_services(self) -> dict[str, EventService]:
        return BUILT_IN | self.fdsn_sources

    @classmethod
    def from_environment(cls, **flags: Any) -> Self:
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})
        except SettingsError:
            raise InputError(f"{PREFIX}FDSN_SOURCES must be a JSON object") from None
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{PREFIX}{str(first['loc'][0]).upper()}: {first['msg']}") from None
