"""Every method, and the choice of methods for an evaluation."""

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from re import fullmatch
from typing import Any

from quakescore.errors import InputError
from quakescore.methods.method import DECLARED, Method
from quakescore.methods.options import Options
from quakescore.methods.results import Result
from quakescore.methods.shared import plan
from quakescore.methods.shared.base_inputs import Asked, ModelInputs
from quakescore.methods.shared.needs import Given
from quakescore.support.entry_points import from_other_packages
from quakescore.support.wording import quoted

FAMILIES = (
    "diagnosis",
    "consistency",
    "comparison",
    "skill",
    "through_time",
    "cell_residuals",
    "second_order",
    "residual_points",
    "branching",
    "studies",
)
KEY_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
MAX_METHODS = 100

AnyMethod = Method[Options, Result]


def _discover() -> dict[str, AnyMethod]:
    """Ours by family, and then other packages'. One that is declared later joins them."""
    for family in FAMILIES:
        package = importlib.import_module(f"quakescore.methods.{family}")
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")
    from_other_packages("quakescore.methods")
    order = (*FAMILIES, "other")
    for each in sorted(DECLARED.values(), key=lambda each: (order.index(each.family), each.name)):
        DECLARED[each.name] = DECLARED.pop(each.name)
    return DECLARED


METHODS = _discover()


@dataclass(frozen=True)
class Choice:
    """A method with its options, and the key under which its result is found."""

    key: str
    method: AnyMethod
    options: Options

    def as_request(self) -> dict[str, Any]:
        return {"method": self.method.name, "key": self.key, **self.options.model_dump(mode="json")}


def title_of(result: Result) -> str:
    known = METHODS.get(result.method)
    return known.title if known else result.method.replace("_", " ").capitalize()


def find(name: object) -> AnyMethod:
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    near = get_close_matches(str(name)[:60].lower(), METHODS, 3)
    hint = f"did you mean {' or '.join(near)}?" if near else f"there are {', '.join(METHODS)}"
    raise InputError(f"unknown method {quoted(name)}; {hint}")


def choose(asked: Sequence[Asked] | None, inputs: ModelInputs) -> tuple[list[Choice], list[str]]:
    """Check names, or mappings of `method`, `key` and options. None is the standard set.

    Those of the standard set that are over the budget are scaled down or skipped, with a note.
    """
    if asked is not None:
        choices = distinct(list(map(parse, [asked] if isinstance(asked, str) else asked)))
        choices = [replace(each, options=plan.sized(inputs, each.options)) for each in choices]
        for choice in choices:
            choice.method.check(inputs, choice.options)
        return choices, []
    choices, notes = [], []
    for choice in map(parse, standard_set(inputs.given)):
        sized = plan.sized(inputs, choice.options)
        options = plan.within_budget(sized, partial(choice.method.check, inputs))
        if options is None:
            notes.append(f"{choice.key} is skipped, as it would take too long here.")
            continue
        choices.append(replace(choice, options=options))
        fewer = [f"{v:,} {k}" for k, v in options if k in plan.COUNTS and v != vars(sized)[k]]
        if fewer:
            notes.append(f"{choice.key} has {' and '.join(fewer)}, as more would take too long.")
    return choices, notes


def distinct(choices: list[Choice]) -> list[Choice]:
    if not 0 < len(choices) <= MAX_METHODS:
        raise InputError(f"methods must list 1 to {MAX_METHODS} methods")
    seen: dict[str, Choice] = {}
    for choice in choices:
        # Keys name files, which some systems tell apart without regard to case.
        if seen.setdefault(choice.key.lower(), choice) is not choice:
            raise InputError(f"{choice.key} is asked for twice; give each its own key")
    return choices


def standard_set(given: Given) -> list[Asked]:
    """That of these kinds of model, less what they cannot serve."""
    listed = ModelInputs.class_for([each.kind for each in given.each]).standard_set(given)
    return [each for each in listed if not parse(each).method.refusal(given, strictly=True)]


def parse(entry: Asked) -> Choice:
    options = {"method": entry} if isinstance(entry, str) else dict(entry)
    if "method" not in options:
        raise InputError('each of methods is a name, or an object with a field "method"')
    method = find(options.pop("method"))
    key = options.pop("key", None)
    key = method.name if key is None else key
    if not isinstance(key, str) or not fullmatch(KEY_PATTERN, key):
        raise InputError(f"the key {quoted(key)} must be 1 to 64 letters, digits, _ or -")
    return Choice(key, method, method.parse(options))
