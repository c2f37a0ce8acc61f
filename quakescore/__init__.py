"""Tests of earthquake forecasts. Every method is a function here: `quakescore.n_test` and so on."""

import importlib
import pkgutil
from typing import Any

import lazy_loader

# What `__init__.pyi` names is imported on first use, so that `quakescore --help` waits for nothing.
_load, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
_MODULES = {each.name for each in pkgutil.iter_modules(__path__)}
__all__ = [name for name in _names if name not in _MODULES]


def __getattr__(name: str) -> Any:
    if name in _names:
        return _load(name)
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if not name.startswith("_") and name in (methods := _load("METHODS")):
        return methods[name]  # from another package
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
