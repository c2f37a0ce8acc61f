"""What a user's model is made of, so that a change to it is noticed."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid
from quakescore.data.model import Model
from quakescore.support.arrays import digest


def fingerprint(model: object) -> dict[str, str]:
    """A hash of its code, and of each function and value that it names. Not of files it reads."""
    parts: dict[str, str] = {}
    waiting, seen = [("model", model)], list[Any]()
    own = _package(getattr(model, "func", model))
    while waiting:
        name, value = waiting.pop()
        inner = list(_inside(name, value, own))
        if not inner:
            parts[name] = hashlib.sha256(_content(value)).hexdigest()
        elif not any(value is each for each in seen):
            seen.append(value)
            waiting += inner
    return parts


def _package(value: object) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(name).partition(".")[0]


def _is_installed(package: str) -> bool:
    file = Path(getattr(sys.modules.get(package), "__file__", None) or "")
    known = package in (*sys.stdlib_module_names, "quakescore")
    return known or bool({"site-packages", "dist-packages"} & set(file.parts))


def _inside(name: str, value: Any, own: str) -> Iterator[tuple[str, Any]]:
    """Of the user's own code and objects; a library's count by their version or their bytes."""
    found: dict[Any, Any] = {}
    is_own = _package(value) == own or not _is_installed(_package(value))
    if isinstance(value, partial):
        found = {"func": value.func, **dict(enumerate(value.args)), **value.keywords}
    elif isinstance(value, MethodType):
        found = {"func": value.__func__, "self": value.__self__}
    elif isinstance(value, property):
        found = {"get": value.fget}
    elif isinstance(value, list | tuple | dict):
        items = dict(value.items() if isinstance(value, dict) else enumerate(value))
        found = {str(k): v for k, v in items.items()} if any(map(callable, items.values())) else {}
    elif isinstance(value, FunctionType):
        if is_own:
            names = [each for code in _codes(value.__code__) for each in code.co_names]
            found = {k: value.__globals__[k] for k in names if k in value.__globals__}
            found |= inspect.getclosurevars(value).nonlocals
            found |= {
                "code": value.__code__,
                "defaults": (value.__defaults__, value.__kwdefaults__),
            }
    elif isinstance(value, ModuleType):
        pass
    elif callable(value) and hasattr(value, "__wrapped__"):  # as numba's and lru_cache's are
        found = {"wrapped": value.__wrapped__}
    elif is_own and hasattr(value, "__dict__"):
        found = {k: v for k, v in vars(value).items() if callable(v) or not k.startswith("__")}
        classes = value.__bases__ if isinstance(value, type) else [type(value)]
        found |= {each.__name__: each for each in classes if each is not object}
    return ((f"{name}.{key}", each) for key, each in found.items())


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        yield from _codes(each) if isinstance(each, CodeType) else ()


def _content(value: Any) -> bytes:
    if isinstance(value, CodeType):  # without its place in a file, or the order of a set
        return repr(
            [
                (
                    own.co_code,
                    own.co_names,
                    [
                        sorted(map(repr, each)) if isinstance(each, frozenset) else each
                        for each in own.co_consts
                        if not isinstance(each, CodeType)
                    ],
                )
                for own in _codes(value)
            ]
        ).encode()
    if isinstance(value, ModuleType):
        if _is_installed(_package(value)) or not getattr(value, "__file__", None):
            return f"{value.__name__} {getattr(value, '__version__', '')}".encode()
        return Path(str(value.__file__)).read_bytes()
    if isinstance(value, Grid):
        return str(value.digest).encode()
    if isinstance(value, Catalog):
        return digest(value.time, value.longitude, value.latitude, value.magnitude).encode()
    if isinstance(value, Model):
        return value.sha256.encode()
    try:
        return pickle.dumps(sorted(map(repr, value)) if isinstance(value, set) else value)
    except Exception:  # an open file, say
        return type(value).__name__.encode()
