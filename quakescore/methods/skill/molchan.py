from typing import Any, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, MolchanKeywords
from quakescore.methods.comparison.lead import lead_of
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.skill.rate_levels import AlarmDiagram, AlarmOptions, Levels, from_the_top
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics.sequence_test import LEAST_LOSS, SequenceTest
from quakescore.support.arrays import Floats
from quakescore.support.records import Number, Numbers

SCALE = 2 * LEAST_LOSS  # so that an earthquake can lose what the test allows for
FINDINGS = {
    "better": "Allowing for sequences, it knows something that the reference does not; the T-test "
    "says which is better as a whole.",
    "worse": "Allowing for sequences, earthquakes avoid the places where it exceeds the reference.",
    "undetermined": "Allowing for sequences, no skill beyond the reference's is shown.",
}


class MolchanOptions(AlarmOptions, TestOptions):
    pass


class Molchan(AlarmDiagram):
    curve_axis = "alarm_share"

    alarm_share: Numbers | None = Field(
        None, description="Of the area and time, or of the reference's expected count."
    )
    miss_rate: Numbers | None = Field(None, description="Share of the earthquakes outside it.")
    sequence_interval: tuple[float, float] | None = Field(
        None, description="Of the area skill, against a reference."
    )
    sequences: int | None = None
    p_value: Number = None


def molchan(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[MolchanKeywords],
) -> Molchan:
    """How many earthquakes are missed by an alarm over the highest rates, against its size?

    Cells join the alarm in order of intensity, equal ones together. The area skill is the area
    above the curve (Zechar and Jordan 2008). With a reference, cells join in order of the ratio of
    the rates, and an alarm's size is the share of earthquakes that the reference expects in it.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> round(q.molchan(forecast, catalog).area_skill, 1)
    0.8
    """
    return _molchan(forecast, catalog, reference, seed=seed, **options)


def _ratio(expected: Floats, volume: Floats) -> Floats:
    return np.divide(expected, volume, np.where(expected > 0, np.inf, 1.0), where=volume > 0)


@method("Molchan diagram", function=molchan, judges="pair", precedence=-1)
def _molchan(inputs: Inputs, options: MolchanOptions, rng: Generator) -> Molchan:
    model, measure, warnings = inputs.intensity(options.units), None, []
    if inputs.reference and inputs.reference.without_bins:
        warnings = ["The reference has no bins, so alarms are measured by their area."]
    elif inputs.reference:
        model, measure = (GriddedIntensity.of(side, options.units) for side in inputs.pair)
        warnings = list(inputs.compared.warnings)
    if not (events := len(model.events)) or (measure and not measure.expected):
        summary = (
            "The reference expects nothing." if events else "With no earthquake, none is missed."
        )
        return Molchan(verdict="undetermined", summary=summary, events=events)
    levels = Levels.of([model], _ratio, measure)
    alarm, hit = from_the_top(levels.volume), from_the_top(levels.events)
    skill, half = np.trapezoid(hit, alarm), alarm[np.searchsorted(hit, 0.5)]
    size = "of the reference's expected count" if measure else "of the area and time"
    summary = (
        f"An alarm over {100 * half:.3g}% {size} holds at least half of the earthquakes; the area "
        f"skill is {skill:.3f}, where 0.5 is none."
    )
    curve: dict[str, Any] = {"area_skill": skill, "alarm_share": alarm, "miss_rate": 1 - hit}
    if measure is None:
        return Molchan(summary=summary, events=events, warnings=warnings, **curve)
    # The skill is the mean of the share of the measure that ranks under each earthquake.
    under = 1 - ((alarm[:-1] + alarm[1:]) / 2)[::-1][levels.group]
    label = find_sequences(model.events, history=inputs.catalog).label
    test = SequenceTest(SCALE * (under - 0.5), label, 0.0)
    verdict, interval = lead_of(test, options.alpha)[0]["verdict"], test.interval(options.alpha)
    return Molchan(
        verdict=verdict,
        summary=f"{summary} {FINDINGS[verdict]}",
        events=events,
        warnings=warnings,
        sequence_interval=interval and tuple(np.clip(0.5 + np.array(interval) / SCALE, 0, 1)),
        sequences=len(test.sizes),
        p_value=test.p_value,
        **curve,
    )
