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

    data_dir: Path = Path("quakescore-data")
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False, pattern="^rediss?://")
    workers: int = Field(2, ge=0, le=256)
    lease_seconds: float = Field(20, ge=1)
    max_attempts: int = Field(3, ge=1)
    job_seconds: float = Field(3600, gt=0)
    log_level: Literal["debug", "info", "warning", "error"] | None = None
    max_upload_bytes: int = Field(4 << 30, gt=0)

    root_path: str = ""

    admin_key: SecretStr | None = Field(None, min_length=16, exclude=True)
    public_reading: bool = False
    session_hours: float = Field(168, gt=0, le=10_000)
    cors_origins: Annotated[list[str], NoDecode] = []
    requests_per_minute: int = Field(12_000, ge=1)
    max_queued_jobs: int = Field(10_000, ge=1)
    max_storage_bytes: int = Field(100 << 30, ge=1)

    fdsn_sources: dict[str, EventService] = {}
    min_refresh_hours: float = Field(0.25, gt=0)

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
