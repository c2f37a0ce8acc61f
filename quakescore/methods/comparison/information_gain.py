"""The information gain per earthquake, and its two intervals."""

from typing import ClassVar, TypeVar

import numpy as np
from pydantic import Field
from scipy.special import stdtrit

from quakescore.methods.comparison.log_ratios import (
    Comparison,
    settled_by_zeros,
    shared_fields,
    total,
)
from quakescore.methods.inputs import Inputs
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.arrays import Floats
from quakescore.support.records import Number
from quakescore.support.wording import count, number

ROUND_OFF = 1e-12


class TTest(Comparison):
    per: ClassVar[str] = "earthquake"

    information_gain: Number = Field(None, description="Per earthquake, in natural log units.")
    interval: tuple[float, float] | None = Field(None, description="Of Rhoades et al.; too narrow.")
    count_aware_interval: tuple[float, float] | None = Field(None, description="Gives the verdict.")


T = TypeVar("T", bound=TTest)


def gain_test(kind: type[T], inputs: Inputs, x: Floats, alpha: float) -> T:
    """`x` are the log rate ratios at the earthquakes, or at whatever `kind.per` names."""
    forecast, reference = inputs.pair
    n, fields = len(x), shared_fields(inputs)
    gain = (total(x) - (forecast.expected - reference.expected)) / n if n else None
    if settled := settled_by_zeros(inputs):
        known = None if settled["verdict"] == "undetermined" else gain
        return kind(information_gain=known, **fields, **settled)
    if gain is None or n < 2:
        summary = f"With {count(n, kind.per)} the information gain has no interval."
        return kind(verdict="undetermined", summary=summary, information_gain=gain, **fields)

    t = stdtrit(n - 1, 1 - alpha / 2)
    fixed_count = t * x.std(ddof=1) / np.sqrt(n)
    half = t * np.sqrt(((x - gain) ** 2).sum()) / n
    verdict: Verdict = "undetermined"
    if abs(gain) > half + ROUND_OFF:
        verdict = "better" if gain > 0 else "worse"
    finding = (
        "neither forecast is shown to be better"
        if verdict == "undetermined"
        else f"the forecast is {verdict}"
    )
    bounds = f"{100 * (1 - alpha):g}% interval {number(gain - half)} to {number(gain + half)}"
    return kind(
        verdict=verdict,
        summary=f"The information gain is {number(gain)} per {kind.per} ({bounds}), so {finding}.",
        information_gain=gain,
        interval=(gain - fixed_count, gain + fixed_count),
        count_aware_interval=(gain - half, gain + half),
        **fields,
    )
