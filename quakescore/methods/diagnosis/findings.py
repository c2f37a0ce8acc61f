"""Faults and limits, in a modeler's words."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from quakescore.methods.diagnosis import changes
from quakescore.methods.diagnosis.changes import Change
from quakescore.methods.diagnosis.fault_statistics import LEAST_SEQUENCES, FaultStatistics
from quakescore.methods.diagnosis.map_features import DETAIL, LEVEL
from quakescore.methods.diagnosis.zones import Found, WrongZone
from quakescore.statistics.joint_test import JointTest
from quakescore.support.records import Number, Record
from quakescore.support.wording import count, number

Aspect = Literal["total", "magnitudes", "sharpness", "detail", "zone", "zero rate"]


class Finding(Record):
    """One aspect of the forecast: how far it is off, and how well that is known."""

    aspect: Aspect
    fault: str | None = Field(None, description="Null where none is found.")
    statement: str
    quantity: str = Field(description="What `size` is, in words.")
    size: Number = None
    interval: tuple[float, float] | None = None
    if_right: Number = Field(None, description="The size that means no change.")
    p_value: Number = Field(None, description="Allows for all that the diagnosis looks at.")
    change: str | None = Field(None, description="What would mend the fault.")
    gain: Number = Field(None, description="Of that, per earthquake; cross-validated by sequence.")
    zone: WrongZone | None = None

    @property
    def advice(self) -> str:
        """The change, with its gain."""
        if self.gain is None:
            return self.change or ""
        if self.gain > 0:
            return f"{self.change} That gains {number(self.gain, 2)} per earthquake."
        return f"{self.change} But sequences that are held out show no gain from it."


def _brief(value: float) -> str:
    return number(float(f"{value:.2g}") + 0.0)


def _sized(change: Change) -> str:
    if change.at_limit:
        return f"{_brief(change.size)} or beyond"
    return f"{_brief(change.size)} ({' to '.join(map(_brief, change.interval))})"


def _finding(
    aspect: Aspect,
    change: Change,
    quantity: str,
    if_right: float,
    p_values: dict[str, float],
    alpha: float,
    *,
    wrong: str,
    mend: str,
    limit: str,
) -> Finding:
    fault = min(p_values, key=p_values.__getitem__)
    found = p_values[fault] <= alpha
    return Finding(
        aspect=aspect,
        fault=fault if found else None,
        statement=wrong if found else limit,
        quantity=quantity,
        size=change.size,
        interval=change.interval,
        if_right=if_right,
        p_value=p_values[fault],
        change=mend if found else None,
        gain=change.gain if found else None,
    )


def _moved(change: Change, offset: float, sign: float = 1) -> Change:
    low, high = sorted(offset + sign * end for end in change.interval)
    return replace(change, size=round(offset + sign * change.size, 9), interval=(low, high))


def aspects(statistics: FaultStatistics, test: JointTest, alpha: float) -> Iterator[Finding]:
    """The total, the magnitudes and the map, whether they are found wrong or not."""
    linked, expected = statistics.observed, statistics.null.bins.expected
    n = len(linked.block)

    def p(*faults: str) -> dict[str, float]:
        """A fault can have several statistics, whose names start with its own."""
        return {f: min(test.p_value(k) for k in test.values if k.startswith(f)) for f in faults}

    total = changes.of_total(statistics, alpha)
    low, high = total.interval
    known = f"The total could be anything under {_brief(high)} times the forecast's."
    if low:
        known = (
            f"The total is known only to a factor of {_brief(math.sqrt(high / low))}: it is "
            f"{_brief(low)} to {_brief(high)} times the forecast's."
        )
    elif high > 1000:
        known = "Too few earthquakes are expected to say anything of the total."
    yield _finding(
        "total", total, "Factor on all rates", 1, p("total too low", "total too high"), alpha,
        wrong=f"The total is too {'low' if n > expected else 'high'}: {count(n, 'earthquake')} "
        f"against {number(expected)} expected.",
        mend=f"Scale the rates by {_sized(total) if n else f'under {_brief(high)}'}.",
        limit=known,
    )  # fmt: skip
    if not n:
        return
    if b := changes.of_magnitudes(statistics, alpha):
        many, way = ("many", "Lower") if b.size < 0 else ("few", "Raise")
        yield _finding(
            "magnitudes", b, "Change of b", 0, p("b too high", "b too low"), alpha,
            wrong=f"There are too {many} large earthquakes for the forecast's b-value.",
            mend=f"{way} b by {_sized(_moved(b, 0, math.copysign(1, b.size)))}.",
            limit=f"The b-value could be off by {' to '.join(map(_brief, b.interval))}.",
        )  # fmt: skip
    if len(linked.sequences) < LEAST_SEQUENCES:
        return
    if level := changes.of_map(statistics, LEVEL, np.ones(n), alpha):
        power = _moved(level, 1)
        yield _finding(
            "sharpness", power, "Power of the map", 1, p("too smooth"), alpha,
            wrong="The map is too smooth: the earthquakes keep to its peaks more than it says.",
            mend=f"Sharpen the map: raise its rates to the power {_sized(power)}, and keep "
            "the total.",
            limit=f"The map could need sharpening, to a power of up to {_brief(most)}."
            if 1 < (most := power.interval[1]) < 3
            else "The map needs no sharpening."
            if most <= 1
            else "There are too few sequences to tell whether the map is too smooth.",
        )  # fmt: skip
    if detail := changes.of_map(statistics, DETAIL, linked.sequences.weights, alpha):
        blend, km = _moved(detail, 0, -1), number(statistics.maps.near.radius[0])
        yield _finding(
            "detail", blend, f"Weight of smoothing over {km} km", 0, p("too detailed"), alpha,
            wrong="The map is too sharp, or its peaks are misplaced: earthquakes fall beside them.",
            mend=f"Smooth the map: take its geometric mean with its average over {km} km, with a "
            f"weight of {_sized(blend)} on that.",
            limit=f"The map could need smoothing over {km} km, at a weight up to {_brief(most)}."
            if 0 < (most := blend.interval[1]) < 1
            else f"The map needs no smoothing over {km} km."
            if most <= 0
            else f"The catalog cannot tell whether the map's detail within {km} km is right.",
        )  # fmt: skip


def of_zone(found: Found) -> Finding:
    zone, change = found.zone, changes.of_zone(found)
    too_low = zone.excess == "too many"
    return Finding(
        aspect="zone",
        fault="zone too low" if too_low else "zone too high",
        statement=f"There are {zone}.",
        quantity=f"Factor {zone.place}",
        size=change.size,
        interval=change.interval,
        if_right=1,
        p_value=zone.p_value,
        change=f"{'Raise' if too_low else 'Lower'} the rates {zone.place} to "
        f"{_sized(change)} times what they are, against the rest of the map.",
        gain=change.gain,
        zone=zone,
    )


def zone_limit(factor: float | None, radius: float) -> str:
    zone = f"zone of radius {number(radius)} km"
    if factor is None:
        return f"There are too few sequences to find a wrong {zone}."
    return f"A usual {zone} could be too low by a factor of {_brief(factor)} and not be found."


def near_the_level(test: JointTest, alpha: float) -> list[str]:
    if abs(test.overall - alpha) >= 2 * test.error:
        return []
    return ["The p-value is within simulation error of the level; ask for more simulations."]
