"""One plan of what is cut for size, for every method and every kind of model.

What the user has set stays. A default falls smoothly as the inputs grow, and the result says so.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from quakescore.errors import InputError
from quakescore.methods.options import Options
from quakescore.methods.results import Approximation
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.support.wording import count

O = TypeVar("O", bound=Options)  # noqa: E741
Check = Callable[[O], None]

COUNTS = ("simulations", "realisations")
FEWEST_OF_UNIFORM_POINTS, FEWEST_REALISATIONS = 199, 7
TRIES = 8


class OverBudgetError(InputError):
    """A method would take too long or too much memory. This `share` of an option might do."""

    def __init__(self, detail: str, option: str, share: float) -> None:
        super().__init__(detail)
        self.option, self.share = option, share


def _usual(options: Options) -> dict[str, int]:
    fields = type(options).model_fields
    return {name: fields[name].default for name in COUNTS if name in fields}


def _fewest(options: Options, name: str) -> int:
    """Enough to reject at the test's level."""
    if name == "realisations":
        return FEWEST_REALISATIONS
    least = math.ceil(2 / getattr(options, "alpha", 0.05)) - 1
    has_realisations = "realisations" in type(options).model_fields
    return max(FEWEST_OF_UNIFORM_POINTS, 2 * least + 1) if has_realisations else max(least, 39)


def _defaults(inputs: ModelInputs, options: Options) -> dict[str, int]:
    share = inputs.affordable_share() if _usual(options) else 1
    return {
        name: min(usual, max(int(usual * share), _fewest(options, name)))
        for name, usual in _usual(options).items()
    }


def sized(inputs: ModelInputs, options: O) -> O:
    """With the defaults that suit the inputs' size."""
    usual, defaults = _usual(options), _defaults(inputs, options)
    unset = defaults.keys() - options.model_fields_set
    return options.model_copy(update={k: defaults[k] for k in unset if defaults[k] < usual[k]})


def within_budget(options: O, check: Check[O]) -> O | None:
    """With as many simulations and realisations as fit. None if too few would."""
    for attempt in range(TRIES):
        try:
            check(options)
        except OverBudgetError as error:
            now, fewest = getattr(options, error.option, 0), _fewest(options, error.option)
            if now <= fewest:
                return None
            # Some of the work does not fall with the count, so each try cuts deeper.
            fewer = int(now * error.share * 0.98 ** (2**attempt)) * (attempt < TRIES - 2)
            options = options.model_copy(update={error.option: max(fewer, fewest)})
        else:
            return options
    return None


def approximations(inputs: ModelInputs, options: O, check: Check[O]) -> list[Approximation]:
    """From the options as they are run, since a stored request no longer says who set them."""
    usual, defaults = _usual(options), _defaults(inputs, options)
    fewer = [name for name in usual if getattr(options, name) < usual[name]]
    cut = {name for name in fewer if defaults[name] < usual[name]}
    if set(fewer) - cut:
        try:
            check(options.model_copy(update={name: usual[name] for name in fewer}))
        except OverBudgetError:
            cut = set(fewer)
    return [
        Approximation(
            name=name,
            usual=usual[name],
            used=(used := getattr(options, name)),
            description=f"With inputs this large there are {count(used, name.removesuffix('s'))}, "
            f"and not the usual {usual[name]:,}, so the p-value is coarser.",
        )
        for name in fewer
        if name in cut
    ] + inputs.approximations(options)
