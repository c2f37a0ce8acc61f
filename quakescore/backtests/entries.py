"""Finding the function of each model that a back-test is given."""

import importlib.util
import inspect
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path

from quakescore.baselines.builtin import NAMES, Forecaster
from quakescore.baselines.setting import Setting
from quakescore.errors import InputError
from quakescore.support.wording import quoted

GROUP = "quakescore.models"
Entry = Forecaster | str  # a function, or the name of a built-in model


def entries_of(models: Mapping[str, Entry] | Iterable[Entry] | Entry) -> dict[str, Entry]:
    """By name. Text that names no built-in model gives way to its function."""
    if isinstance(models, str) or callable(models):
        models = [models]
    pairs = models.items() if isinstance(models, Mapping) else [(_name(m), m) for m in models]
    entries: dict[str, Entry] = {}
    for name, model in pairs:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a model's name must be text, not {name!r}")
        if name in entries:
            raise InputError(f"two models are named {quoted(name)}; give each a name")
        entries[name] = _found(model) if isinstance(model, str) else model
        if not (isinstance(model, str) or callable(entries[name])):
            raise InputError(
                f"{name}: a model is a function of the past, a window and a grid, or a name; "
                "compare ranks forecasts that are already made"
            )
    if not entries:
        raise InputError("there is no model to test")
    return entries


def _name(model: Entry) -> str:
    if isinstance(model, str):
        return model.rpartition(":")[2]
    return getattr(getattr(model, "func", model), "__name__", type(model).__name__)


def _found(text: str) -> Entry:
    if text in NAMES:
        return text
    file, _, function = text.rpartition(":")
    others = entry_points(group=GROUP)
    if not (file.endswith(".py") or text in others.names):
        raise InputError(
            f"there is no model {quoted(text)}; give {', '.join([*NAMES, *sorted(others.names)])} "
            "or FILE.py:FUNCTION"
        )
    try:
        found = getattr(_module(Path(file).resolve()), function) if file else others[text].load()
    except Exception as error:
        raise InputError(f"{text} cannot be loaded: {described(error)}") from error
    if not callable(found):
        raise InputError(f"{text} is not a function")
    return found


def _module(path: Path) -> object:
    """It finds the modules beside it, as a script does."""
    spec = importlib.util.spec_from_file_location(f"quakescore_model_{path.stem}", path)
    assert spec is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path += {str(path.parent)} - set(sys.path)
    # Not by its loader, whose cache misses an edit within the same second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def described(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def with_setting(function: Forecaster, setting: Setting) -> Forecaster:
    """A function that needs `min_magnitude` or `seed` is given the run's."""
    known = {"min_magnitude": setting.threshold, "seed": setting.seed}
    try:
        own = inspect.signature(function).parameters
    except ValueError:  # it is not written in Python
        return function
    needed = {k: v for k, v in known.items() if k in own and own[k].default is own[k].empty}
    return partial(function, **needed) if needed else function
