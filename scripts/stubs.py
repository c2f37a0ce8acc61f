"""Write the type stubs from the signatures that the library has at run time.

Methods are made from the registry, and other functions take `**options`, so an editor sees neither
without them. Run `python -m scripts.stubs` after changing a public signature.
"""

import inspect
import textwrap
from collections import abc
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, TypeVar, Union, get_args, get_origin

import numpy as np

from quakescore import public
from quakescore.client import Client, StandingItem
from quakescore.data.window import When
from quakescore.errors import Checked
from quakescore.experiments.standings import Standing
from quakescore.formats.options import CatalogColumn
from quakescore.notebook.arguments import CONVERTERS
from quakescore.scope.scope import Span

PACKAGE = Path(__file__).parents[1] / "quakescore"
HEADING = "# Written by `python -m scripts.stubs`; do not edit.\n"
# What validators accept, beside the type that they give.
ACCEPTED: dict[Any, Any] = {
    datetime: When,
    Span: Span | abc.Sequence[When] | abc.Mapping[str, When],
    dict[CatalogColumn, str]: str | abc.Mapping[str, str | int],
}


class Stub:
    def __init__(self, *own: type) -> None:
        self.own = own  # classes that the stub itself declares
        self.modules = {"typing"}

    def hint(self, hint: Any, given: bool = False) -> str:
        """A type as source. One that is `given` to a function is as wide as what it accepts."""
        origin, parts = get_origin(hint), get_args(hint)
        if origin is Annotated:
            return self.hint(parts[0], given)
        if origin in (Union, UnionType):
            return " | ".join(dict.fromkeys(self.hint(part, given) for part in parts))
        if origin is Literal:
            return f"typing.Literal[{', '.join(map(repr, parts))}]"
        if isinstance(hint, list):  # a function's arguments
            return f"[{', '.join(map(self.hint, hint))}]"
        if given and hint in ACCEPTED:
            return self.hint(ACCEPTED[hint])
        if given and origin in (list, tuple):
            array = self.hint(np.ndarray[Any, Any])
            return f"{self.hint(abc.Sequence)}[{self.hint(parts[0], given)}] | {array}"
        if origin:
            return f"{self.hint(origin)}[{', '.join(self.hint(part, given) for part in parts)}]"
        if hint in (None, NoneType):
            return "None"
        if hint in (Any, Self):
            return str(hint)
        if isinstance(hint, TypeVar):
            self.modules.add(hint.__module__)
            return f"{hint.__module__}.{hint.__name__}"
        if hint.__module__ == "builtins" or hint in self.own:
            return str(hint.__name__)
        if given and issubclass(hint, Checked):
            return self.hint(hint | abc.Mapping[str, Any])
        self.modules.add(hint.__module__)
        return f"{hint.__module__}.{hint.__qualname__}"

    def function(self, name: str, function: Callable[..., Any]) -> str:
        signature, lines, starred = inspect.signature(function), [], False
        for each in signature.parameters.values():
            if each.kind == each.KEYWORD_ONLY and not starred:
                lines.append("*")
            starred |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
            line = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**"}.get(each.kind.name, "") + each.name
            if each.annotation is not each.empty:
                line += f": {self.hint(each.annotation, given=True)}"
                line += " | typing.Any" * (each.name in CONVERTERS and not self.own)
            lines.append(line + ("" if each.default is each.empty else f" = {each.default!r}"))
        listed = "".join(f"    {line},\n" for line in lines)
        return f"def {name}(\n{listed}) -> {self.hint(signature.return_annotation)}:\n" + _body(
            function
        )

    def text(self, imports: list[str], parts: list[str]) -> str:
        modules = [f"import {module}" for module in sorted(self.modules)]
        return "\n".join([HEADING, *modules, *sorted(imports), "", *parts])


def _body(documented: object) -> str:
    doc = documented.__doc__ and inspect.getdoc(documented)
    return textwrap.indent(f'"""{doc}"""\n' if doc else "...\n", "    ")


def library() -> str:
    stub, imports, parts = Stub(), [], []
    for name in public.__all__:
        if hasattr(value := getattr(public, name), "__signature__") and inspect.isfunction(value):
            parts.append(stub.function(name, value))
        else:
            imports.append(f"from quakescore.public import {name} as {name}")
    for name in ("bundle", "client", "errors", "figures", "report"):
        imports.append(f"from quakescore import {name} as {name}")
    return stub.text(imports, parts)


def client() -> str:
    stub = Stub(StandingItem)

    def methods() -> Iterator[str]:
        for name, function in inspect.getmembers(Client, inspect.isfunction):
            if not name.startswith("_") or name.endswith("__"):
                yield textwrap.indent(stub.function(name, function), "    ")

    fields = [f"    {k}: {stub.hint(v.annotation)}" for k, v in Standing.model_fields.items()]
    parts = [f"class StandingItem(dict[str, typing.Any]):\n{_body(StandingItem)}", *fields]
    parts += [f"\nclass Client:\n{_body(Client)}", "    url: str\n    retries: int\n", *methods()]
    names = ("File", "Ref", "Resource", "ServiceError")
    return stub.text([f"from quakescore.client.connection import {n} as {n}" for n in names], parts)


STUBS = {PACKAGE / "__init__.pyi": library, PACKAGE / "client" / "__init__.pyi": client}

if __name__ == "__main__":
    for path, make in STUBS.items():
        path.write_text(make(), encoding="utf-8")
