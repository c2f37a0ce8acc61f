"""Parameters that a fit keeps at given values."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from quakescore.data.grid import EARTH_RADIUS
from quakescore.errors import InputError
from quakescore.models.etas.likelihood import LIMITS
from quakescore.support.wording import quoted

# Mancini and Marzocchi's values. D is 1 square km.
SIMPLE = {"alpha": math.log(10), "p": 1.15, "c": 0.005, "q": 1.5, "gamma": 1.5}
SIMPLE["D"] = math.degrees(1 / EARTH_RADIUS) ** 2


def _by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given.strip().lower() == "simpletas":
        return dict(SIMPLE)
    if not all("=" in part for part in given.split(",")):
        raise ValueError("write simplETAS, or values as in p=1.1,c=0.01")
    return {k.strip(): v.strip() for k, _, v in (part.partition("=") for part in given.split(","))}


Fixed = Annotated[
    dict[str, float] | None,
    BeforeValidator(_by_name, json_schema_input_type=str | dict[str, float] | None),
]


def check_fixed(fixed: Mapping[str, float], free: Sequence[str]) -> None:
    for name, value in fixed.items():
        if name not in free:
            raise InputError(f"fixed: there is no {quoted(name)}; this form has {', '.join(free)}")
        if not LIMITS[name][0] <= value <= LIMITS[name][1]:
            raise InputError("fixed: {} must be from {:g} to {:g}".format(name, *LIMITS[name]))
