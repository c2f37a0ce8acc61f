"""Logging to standard error: a JSON object to a line, with the ids of the request and the job."""

import json
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from app.settings import Settings

SECRETS = re.compile(r"(?<=://)[^/\s:@]*:[^/\s]*(?=@)|qs_[\w-]{20,}")
_ids: ContextVar[dict[str, Any] | None] = ContextVar("ids", default=None)


@contextmanager
def about(**ids: str | None) -> Iterator[None]:
    """Every line that is logged inside the block has these ids."""
    token = _ids.set(ids)
    try:
        yield
    finally:
        _ids.reset(token)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **(_ids.get() or {}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        texts = {k: SECRETS.sub("***", v) for k, v in line.items() if isinstance(v, str)}
        return json.dumps(line | texts)


def configure(settings: Settings) -> None:
    """By default a terminal gets only warnings, and a log gets each request and job too."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(handlers=[handler], level="WARNING", force=True)
    logging.captureWarnings(True)
    level = settings.log_level or ("warning" if sys.stderr.isatty() else "info")
    for name in ("app", "workers"):
        logging.getLogger(name).setLevel(level.upper())
