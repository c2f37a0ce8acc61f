"""The defaults of a large fit's diagnostics, where one simulation costs a part of a whole fit."""

import math
from typing import TypeVar

from quakescore.methods.inputs import AnyInputs
from quakescore.methods.options import Options
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.models.fitted_intensity import LARGE
from quakescore.support.wording import count

O = TypeVar("O", bound=Options)  # noqa: E741
SIMULATED_EVENTS, USUAL, REALISATIONS = 5_000_000, 199, 7


def _defaults(inputs: AnyInputs, options: Options) -> dict[str, int]:
    fields = type(options).model_fields
    if not isinstance(inputs, FitInputs) or "simulations" not in fields:
        return {}
    if (events := inputs.tally.used) <= LARGE:
        return {}
    least = math.ceil(2 / getattr(options, "alpha", 0.05)) - 1
    if "realisations" in fields:  # their simulations are uniform points, which cost little
        fewer = {"simulations": max(USUAL, 2 * least + 1), "realisations": REALISATIONS}
    else:
        affordable = next((n for n in (USUAL, 99) if (n + 1) * events <= SIMULATED_EVENTS), 39)
        fewer = {"simulations": max(affordable, least)}
    return {name: n for name, n in fewer.items() if n < fields[name].default}


def sized(inputs: AnyInputs, options: O) -> O:
    """What the user has set stays."""
    fewer = _defaults(inputs, options)
    return options.model_copy(update={k: fewer[k] for k in fewer.keys() - options.model_fields_set})


def warnings(inputs: AnyInputs, options: Options) -> list[str]:
    if not (fewer := _defaults(inputs, options)) or fewer != options.model_dump(include=set(fewer)):
        return []
    amounts = " and ".join(count(n, name.removesuffix("s")) for name, n in fewer.items())
    return [f"A fit this large gets {amounts} by default, so its p-value is coarse."]
