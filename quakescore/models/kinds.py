"""The kinds of fit by name, and reading a saved fit of any kind."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from quakescore.errors import InputError
from quakescore.models.etas.fit import EtasFit, EtasOptions
from quakescore.models.kernel.fit import KernelFit, KernelOptions
from quakescore.support.wording import quoted

MODELS: dict[str, type[EtasOptions | KernelOptions]] = {
    "etas": EtasOptions,
    "kernel": KernelOptions,
}


def options_of(request: Mapping[str, Any]) -> EtasOptions | KernelOptions:
    model = request.get("model", "etas")
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"unknown model {quoted(model)}; there are {', '.join(MODELS)}")
    return MODELS[model].parse(request)


@cache
def _any_fit() -> TypeAdapter[EtasFit | KernelFit]:
    return TypeAdapter(Annotated[EtasFit | KernelFit, Field(discriminator="model")])


def read_fit(file: str | os.PathLike[str] | bytes) -> EtasFit | KernelFit:
    """A fit that `save` wrote, from its path or its bytes."""
    try:
        return _any_fit().validate_json(
            file if isinstance(file, bytes) else Path(file).read_bytes()
        )
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"][1:]))
        raise InputError(
            f"this is not a saved fit: {place}{place and ': '}{first['msg']}"
        ) from None


def is_fit(path: object) -> bool:
    """Whether this names the file of a saved fit. A pipe is not looked into."""
    if isinstance(path, str | os.PathLike) and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return re.match(rb'\s*\{\s*"model"', file.read(100)) is not None
    return False
