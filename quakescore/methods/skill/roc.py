from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import AlarmKeywords, CatalogLike, ModelLike
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.skill.rate_levels import AlarmDiagram, AlarmOptions, Levels, from_the_top
from quakescore.support.records import Numbers


class Roc(AlarmDiagram):
    curve_axis = "false_alarm_rate"

    false_alarm_rate: Numbers | None = Field(None, description="Share of the quiet area in alarm.")
    hit_rate: Numbers | None = Field(None, description="Share of the active cells in alarm.")


def roc(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[AlarmKeywords],
) -> Roc:
    """How well does the forecast tell the cells that had earthquakes from those that had none?

    Cells join the alarm in order of intensity, equal ones together. The area skill is the area
    under the curve.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> round(q.roc(forecast, catalog).area_skill, 1)
    0.8
    """
    return _roc(forecast, catalog, reference, seed=seed, **options)


@method("ROC curve", function=roc)
def _roc(inputs: Inputs, options: AlarmOptions, rng: Generator) -> Roc:
    model = inputs.intensity(options.units)
    levels, events = Levels.of([model], np.divide), len(model.events)
    if not events or (levels.active == levels.cells).all():
        summary = "The curve needs some cells with earthquakes and some without."
        return Roc(verdict="undetermined", summary=summary, events=events)
    false = from_the_top(np.maximum(levels.volume - levels.active_volume, 0))
    hit = from_the_top(levels.active)
    skill = np.trapezoid(hit, false)
    return Roc(
        summary=f"A cell with earthquakes had a higher intensity than {100 * skill:.3g}% of the "
        "quiet area, on average; 50% is no skill.",
        events=events,
        area_skill=skill,
        false_alarm_rate=false,
        hit_rate=hit,
    )
