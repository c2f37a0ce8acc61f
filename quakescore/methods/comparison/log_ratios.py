"""What comparisons of two forecasts share."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np
from pydantic import Field

from quakescore.methods.inputs import Inputs
from quakescore.methods.results import (
    TOO_FEW_CATALOGS,
    Event,
    Judgement,
    Result,
    named_events,
    zero_rate_summary,
)
from quakescore.methods.shared.same_events import AtEvents, SameEvents
from quakescore.scope.common_domain import ROLES
from quakescore.support.arrays import Floats, log


class Comparison(Result):
    events: int = Field(description="Earthquakes in the bins that both forecasts cover.")
    bins: int = Field(description="Bins that both forecasts cover.")
    zero_rate_events: list[Event] = Field([], description="Of rate zero in either forecast.")


class ComparisonFields(TypedDict):
    events: int
    bins: int
    zero_rate_events: list[Event]
    warnings: list[str]


def shared_fields(compared: SameEvents) -> ComparisonFields:
    forecast, reference = compared.sides
    zero = (forecast.event_rates == 0) | (reference.event_rates == 0)
    return {
        "events": len(forecast.events),
        "bins": compared.bins,
        "zero_rate_events": named_events(forecast.events, zero),
        "warnings": list(compared.warnings),
    }


def event_ratios(inputs: Inputs) -> Floats:
    """The log of the forecast's rate over the reference's, at each event."""
    return log_ratio(*(side.event_rates for side in inputs.pair))


def decided_by_zeros(pair: Sequence[AtEvents]) -> Judgement | None:
    """The verdict and the summary, if some event has a rate of zero."""
    zeros = [
        (role, side.simulated, named_events(side.events, side.event_rates == 0))
        for role, side in zip(ROLES, pair, strict=True)
        if not side.event_rates.all()
    ]
    for role, simulated, events in zeros:
        if simulated:
            summary = f"{zero_rate_summary(events, f'The {role}')}, {TOO_FEW_CATALOGS}."
            return {"verdict": "undetermined", "summary": summary}
    if len(zeros) == 2:
        summary = "Each forecast gave some earthquake a rate of zero, so neither can be preferred."
        return {"verdict": "undetermined", "summary": summary}
    for role, _, events in zeros:
        summary = f"{zero_rate_summary(events, f'The {role}')}, and the other did not."
        return {"verdict": "worse" if role == "forecast" else "better", "summary": summary}
    return None


def log_ratio(rates: Floats, reference_rates: Floats) -> Floats:
    """Infinite where one rate is zero, NaN where both are."""
    with np.errstate(invalid="ignore"):
        return log(rates) - log(reference_rates)


def total(values: Floats) -> float:
    """NaN if there are infinities of both signs."""
    with np.errstate(invalid="ignore"):
        return float(values.sum())
