"""Models of any kinds at the same earthquakes, for a ranking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.model import Model
from quakescore.data.window import Window, as_numpy
from quakescore.errors import InputError
from quakescore.experiments.event_gains import EventGains
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.same_events import Rated
from quakescore.scope.common_domain import common_domain
from quakescore.scope.scope import Scope
from quakescore.support.arrays import Floats

BY_PLACE_AND_TIME = "Its magnitudes play no part, as not every model has magnitude bins."


@dataclass(frozen=True)
class GainsAtEvents:
    gains: list[EventGains]
    notes: list[list[str]]
    window: Window
    min_magnitude: float


def gains_at_events(
    models: Sequence[Model], baseline: Model | None, catalog: Catalog, scope: Scope
) -> GainsAtEvents:
    """The default baseline has the first model's expected count, evenly in space and time."""
    every = [*models, *filter(None, [baseline])]
    columns = {name: getattr(catalog, name) for name in COLUMNS}
    columns["id"] = np.arange(len(catalog))  # so that each side says which rows it has
    numbered = Catalog(**columns, complete_until=catalog.complete_until)
    kind = ModelInputs.class_for([each.kind for each in every])
    lead = next(each for each in every if ModelInputs.class_for([each.kind]) is kind)
    if not kind.decides:
        common = common_domain([each.domain for each in every], scope)
        scope = scope.model_copy(update=common.limits | {"min_magnitude": common.magnitudes[0]})
    inputs = kind(lead, numbered, None, scope)
    same, limits = inputs.same_events(every), inputs.resolved_scope
    sides = [side for side in same.sides if isinstance(side, Rated)]
    events, window = sides[0].events, limits.window
    times = np.r_[as_numpy(window.start), events.time, as_numpy(window.end)]

    def between_events(side: Rated) -> Floats:
        assert side.elapsed is not None
        return np.diff(side.elapsed(), prepend=0, append=side.expected)

    if baseline is not None:
        base_rates, base_counts = sides[-1].event_rates, between_events(sides[-1])
    elif same.volume:
        base_rates = np.full(len(events), sides[0].expected / same.volume)
        base_counts = sides[0].expected * np.diff(window.days_to(times)) / window.days
    else:
        raise InputError("the uniform baseline needs the table's region or area_km2")
    gains = [
        EventGains(
            events.id.astype(np.int64),
            np.array([side.event_rates, base_rates]),
            np.column_stack((times[:-1], times[1:])),
            np.array([between_events(side), base_counts]),
            np.array([side.simulated, baseline is not None and baseline.simulated]),
        )
        for side in sides[: len(models)]
    ]
    alone = limits.model_copy(update={"min_magnitude": None})
    notes = [
        [*same.warnings, *inputs.alone(each, alone).warnings]
        + [BY_PLACE_AND_TIME] * (len(each.domain.magnitudes) > 1)
        for each in models
    ]
    return GainsAtEvents(gains, notes, window, limits.min_magnitude or 0)
