"""Every method, and the choice of methods for an evaluation."""

import importlib
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from re import fullmatch
from typing import Any

from quakescore.errors import InputError
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import BUDGET, DECLARED, Method, OverBudgetError
from quakescore.methods.options import Options
from quakescore.methods.results import Result
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.plan import sized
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
STANDARD_SET = (
    "diagnosis",
    "hot_spots",
    "n_test",
    "l_test",
    "cl_test",
    "s_test",
    "m_test",
    "r_test",
    "t_test",
    "w_test",
    "pearson_residuals",
    "deviance_residuals",
    "weighted_l",
    "super_thinning",
)
KEY_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
MAX_METHODS = 100
LEAST_SIMULATIONS = 99

AnyMethod = Method[Options, Result]
Asked = str | Mapping[str, Any]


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


def choose(asked: Sequence[Asked] | None, inputs: AnyInputs) -> list[Choice]:
    return choose_with_notes(asked, inputs)[0]


def choose_with_notes(
    asked: Sequence[Asked] | None, inputs: AnyInputs
) -> tuple[list[Choice], list[str]]:
    """Check names, or mappings of `method`, `key` and options. None is the standard set.

    Also says which of the standard set were scaled down or skipped, as over the budget.
    """
    listed = standard_set(inputs) if asked is None else [asked] if isinstance(asked, str) else asked
    choices, notes = [], []
    for parsed in distinct(list(map(parse, listed))):
        choice = replace(parsed, options=sized(inputs, parsed.options))
        try:
            choice.method.check(inputs, choice.options)
            choices.append(choice)
        except OverBudgetError:
            if asked is not None:
                raise
            fewer = _within_budget(choice, inputs)
            choices += [fewer] if fewer else []
            done = (
                f"has {fewer.as_request()['simulations']:,} simulations" if fewer else "is skipped"
            )
            notes.append(f"{choice.key} {done}, as the usual number would take too long here.")
    return choices, notes


def _within_budget(choice: Choice, inputs: AnyInputs) -> Choice | None:
    simulations = getattr(choice.options, "simulations", 0)
    while (simulations := (simulations + 1) // 2 - 1) >= LEAST_SIMULATIONS:
        options = choice.options.model_copy(update={"simulations": simulations})
        if choice.method.work(inputs, options) <= BUDGET:
            return replace(choice, options=options)
    return None


def distinct(choices: list[Choice]) -> list[Choice]:
    if not 0 < len(choices) <= MAX_METHODS:
        raise InputError(f"methods must list 1 to {MAX_METHODS} methods")
    seen: dict[str, Choice] = {}
    for choice in choices:
        # Keys name files, which some systems tell apart without regard to case.
        if seen.setdefault(choice.key.lower(), choice) is not choice:
            raise InputError(f"{choice.key} is asked for twice; give each its own key")
    return choices


def standard_set(inputs: AnyInputs) -> list[Asked]:
    """The standard set, less what the inputs cannot serve, and with what they call for."""
    if isinstance(inputs, LikelihoodInputs):
        gain = ["t_test"] * bool(inputs.reference or inputs.table.area_km2)
        return ["scores", *gain, "over_time", {"method": "rescaling", "axis": "time"}]
    names = list(STANDARD_SET)
    # The T-test cannot rank simulated catalogs, and leaves out windows that overlap.
    if isinstance(inputs, Inputs) and any(
        each and (each.simulated or each.overlapping)
        for each in (inputs.forecast, inputs.reference)
    ):
        names.insert(names.index("w_test") + 1, "score_test")
    return [name for name in names if all(need.met(inputs) for need in METHODS[name].needs)]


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
