"""Signatures that spell out a function's `**options`, for `help` and for the type stubs."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel

F = TypeVar("F", bound=Callable[..., Any])


def with_options(*models: type[BaseModel], omit: tuple[str, ...] = ()) -> Callable[[F], F]:
    """Show the fields of these models as keywords, and describe them in the docstring."""

    def declare(function: F) -> F:
        signature = inspect.signature(function)
        named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        fields = {
            name: field
            for model in models
            for name, field in model.model_fields.items()
            if name not in (*omit, *signature.parameters)
        }
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=inspect.Parameter.empty if field.is_required() else field.get_default(),
                annotation=field.annotation,
            )
            for name, field in fields.items()
        ]
        listed = "".join(f"\n    {k}: {v.description}" for k, v in fields.items() if v.description)
        function.__doc__ = (inspect.getdoc(function) or "") + (listed and f"\n\nOptions:{listed}")
        vars(function)["__signature__"] = signature.replace(parameters=[*named, *keywords])
        return function

    return declare
