"""A package's exports, imported when the first of them is asked for (PEP 562)."""

import importlib
import importlib.util
from collections.abc import Callable
from typing import Any


def lazy_exports(
    package: dict[str, Any], source: str
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for the package of these globals, with the names of `source`."""

    def load() -> None:
        module = importlib.import_module(source)
        package.update({name: getattr(module, name) for name in ("__all__", *module.__all__)})

    def attribute(name: str) -> Any:
        inner = f"{package['__name__']}.{name}"
        if name.isidentifier() and not name.startswith("_") and importlib.util.find_spec(inner):
            return importlib.import_module(inner)
        load()
        if name not in package:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        return package[name]

    def names() -> list[str]:
        load()
        return sorted(package)

    return attribute, names
