"""A function's `**options` in its docstring, from the class that states them."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel
from pydantic.fields import FieldInfo

F = TypeVar("F", bound=Callable[..., Any])


def with_options(*models: type[BaseModel], omit: tuple[str, ...] = ()) -> Callable[[F], F]:
    """List the fields of these models, for `help`. It stays the same function."""

    def describe(function: F) -> F:
        named = (*omit, *inspect.signature(function).parameters)
        fields = {k: v for model in models for k, v in model.model_fields.items() if k not in named}
        listed = "".join(f"\n    {k}: {_meaning(v)}" for k, v in fields.items() if v.description)
        function.__doc__ = (inspect.getdoc(function) or "") + (listed and f"\n\nOptions:{listed}")
        vars(function)["options"] = tuple(fields)
        return function

    return describe


def _meaning(field: FieldInfo) -> str:
    is_stated = field.is_required() or field.default in (None, {}, "")
    return f"{field.description}" + ("" if is_stated else f" Default: {field.default!r}.")
