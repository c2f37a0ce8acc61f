from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import AlarmKeywords, CatalogLike, ModelLike
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.skill.rate_levels import AlarmDiagram, AlarmOptions, Levels, from_the_top
from quakescore.support.records import Numbers


class Molchan(AlarmDiagram):
    curve_axis = "alarm_share"

    alarm_share: Numbers | None = Field(None, description="Of the area and time.")
    miss_rate: Numbers | None = Field(None, description="Share of the earthquakes outside it.")


def molchan(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[AlarmKeywords],
) -> Molchan:
    """How many earthquakes are missed by an alarm over the highest rates, against its size?

    Cells join the alarm in order of intensity, equal ones together. The area skill is the area
    above the curve (Zechar and Jordan 2008).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> round(q.molchan(forecast, catalog).area_skill, 1)
    0.8
    """
    return _molchan(forecast, catalog, reference, seed=seed, **options)


@method("Molchan diagram", function=molchan)
def _molchan(inputs: Inputs, options: AlarmOptions, rng: Generator) -> Molchan:
    model = inputs.intensity(options.units)
    if not (events := len(model.events)):
        return Molchan(
            verdict="undetermined", summary="With no earthquake, none is missed.", events=0
        )
    levels = Levels.of([model], np.divide)
    alarm, hit = from_the_top(levels.volume), from_the_top(levels.events)
    skill, half = np.trapezoid(hit, alarm), alarm[np.searchsorted(hit, 0.5)]
    return Molchan(
        summary=f"An alarm over {100 * half:.3g}% of the area and time holds at least half of the "
        f"earthquakes; the area skill is {skill:.3f}, where 0.5 is none.",
        events=events,
        area_skill=skill,
        alarm_share=alarm,
        miss_rate=1 - hit,
    )
