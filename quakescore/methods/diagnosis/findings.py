"""Faults and limits, in a modeler's words."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.diagnosis import changes
from quakescore.methods.diagnosis.accepted_totals import accepted_factors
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
    size: Number = Field(
        None,
        description="The best fit: a factor on the total or on a zone; what to add to b; the "
        "power to raise the map to, or with `kernel_km` its detail alone; or the "
        "weight of the smoothed map in a geometric mean.",
    )
    interval: tuple[float, float] | None = None
    if_right: Number = Field(None, description="The size that means no change.")
    p_value: Number = Field(None, description="Allows for all that the diagnosis looks at.")
    change: str | None = Field(None, description="What would mend the fault.")
    advised: Number = Field(None, description="The size that `mend` applies; null if none.")
    kernel_km: Number = Field(None, description="The standard deviation of a smoothing kernel.")
    gain: Number = Field(
        None,
        description="To expect of that, per earthquake; for a lowered total, per earthquake that "
        "the mended forecast expects.",
    )
    gain_interval: tuple[float, float] | None = None
    zone: WrongZone | None = None

    @property
    def advice(self) -> str:
        """The change, with its gain."""
        if self.gain is None:
            return self.change or ""
        gain = _with_ends(self.gain, self.gain_interval)
        return f"{self.change} Expect a gain of {gain} per earthquake."

    def set_aside(self) -> "Finding":
        return self.model_copy(update=dict.fromkeys(("advised", "gain", "gain_interval")))


def rounded(value: float) -> float:
    """As it is said. A factor or a power just over 1 needs a third digit."""
    return round(value, 2) if 1 < value < 2 else float(f"{value:.2g}") + 0.0


def _brief(value: float) -> str:
    return number(float(f"{value:.2g}") + 0.0)


def _with_ends(value: float, ends: Sequence[float] | None) -> str:
    return _brief(value) + (f" ({' to '.join(map(_brief, ends))})" if ends else "")


@dataclass(frozen=True)
class Findings:
    statistics: FaultStatistics
    test: JointTest
    alpha: float

    def _finding(
        self,
        change: Change,
        size_of: Callable[[float], float],
        p_values: dict[str, float],
        *,
        wrong: str,
        mend: str,
        limit: str = "",
        within: tuple[float, float] = (-math.inf, math.inf),
        **fields: Any,
    ) -> Finding:
        """`size_of` turns a theta into the size that is stated, which `mend` has a place for."""
        fault = min(p_values, key=p_values.__getitem__)
        low, high = sorted(map(size_of, change.interval))
        sized: dict[str, Any] = {"size": round(size_of(change.theta), 9), "interval": (low, high)}
        fields = sized | {"if_right": size_of(0) + 0.0, "p_value": p_values[fault]} | fields
        if p_values[fault] > self.alpha:
            return Finding(statement=limit, **fields)
        theta = float(np.clip(change.advised, *within))
        advised, size = rounded(size_of(theta)), fields["size"]
        if fields["aspect"] == "magnitudes" and size < 0:  # the verb has the sign
            size, low, high = -size, -high, -low
        alone = f"{_brief(size)} or beyond" if change.at_limit else _with_ends(size, (low, high))
        advice = f"{mend.format(number(abs(advised)))} That is short of the best fit, {alone}."
        finding = Finding(fault=fault, statement=wrong, change=advice, advised=advised, **fields)
        if not (tried := change.validated(self.statistics, theta)):
            return finding
        gain = tried.total / (tried.windows or len(tried.ratios))
        if gain < 0:
            loss = f" But tried forward in time it lost {_brief(-gain)} per earthquake, so wait."
            return finding.model_copy(update={"change": advice + loss, "advised": None})
        return finding.model_copy(
            update={"gain": gain, "gain_interval": tried.interval(self.alpha)}
        )

    def _p_values(self, *faults: str) -> dict[str, float]:
        """A fault can have several statistics, whose names start with its own."""
        names = self.test.values
        return {f: min(self.test.p_value(k) for k in names if k.startswith(f)) for f in faults}

    def aspects(self, rng: Generator) -> list[Finding]:
        """The total, the magnitudes and the map, whether they are found wrong or not."""
        linked = self.statistics.observed
        findings = [self._total(rng), self._magnitudes() if len(linked.block) else None]
        if len(linked.sequences) >= LEAST_SEQUENCES:
            findings += [self._sharpness(), self._detail()]
        return [each for each in findings if each]

    def _total(self, rng: Generator) -> Finding:
        n, expected = len(self.statistics.observed.block), self.statistics.null.bins.expected
        low, high = accepted_factors(self.statistics, self.test, self.alpha, rng)
        low, high = min(low, n / expected), max(high, n / expected)
        known = f"The total could be anything under {_brief(high)} times the forecast's."
        if low:
            known = (
                f"The total is known only to a factor of {_brief(math.sqrt(high / low))}: it is "
                f"{_brief(low)} to {_brief(high)} times the forecast's."
            )
        elif high > 1000:
            known = "Too few earthquakes are expected to say anything of the total."
        return self._finding(
            changes.of_total(self.statistics, (low, high)),
            math.exp,
            self._p_values("total too low", "total too high"),
            aspect="total",
            quantity="Factor on all rates",
            size=n / expected,
            wrong=f"The total is too {'low' if n > expected else 'high'}: {count(n, 'earthquake')} "
            f"against {number(expected)} expected.",
            mend="Scale the rates by {}.",
            limit=known,
        )

    def _magnitudes(self) -> Finding | None:
        if not (b := changes.of_magnitudes(self.statistics, self.alpha)):
            return None
        many, way = ("many", "Lower") if b.theta < 0 else ("few", "Raise")
        return self._finding(
            b,
            float,
            self._p_values("b too high", "b too low"),
            aspect="magnitudes",
            quantity="Change of b",
            wrong=f"There are too {many} large earthquakes for the forecast's b-value.",
            mend=way + " b by {} in the tested magnitudes, and keep each cell's total.",
            limit=f"The b-value could be off by {' to '.join(map(_brief, b.interval))}.",
        )

    def _sharpness(self) -> Finding | None:
        """Of the whole map; or of its detail alone, if it is too smooth and that gains more."""
        km = self.statistics.maps.near.km
        whole = self._power(LEVEL, "map", "raise its rates per area to the power {}")
        if not whole or not whole.fault:
            return whole
        how = (
            f"smooth it with a Gaussian kernel of standard deviation {number(km)} km, raise the "
            "old map over the smooth one to the power {}, multiply the smooth one by that"
        )
        detail = self._power(DETAIL, f"map's detail within {number(km)} km", how, kernel_km=km)
        return detail if detail and (detail.gain or 0) > (whole.gain or 0) else whole

    def _power(self, feature: int, what: str, how: str, **fields: Any) -> Finding | None:
        if not (change := changes.of_map(self.statistics, feature, self.alpha, sharper=True)):
            return None
        return self._finding(
            change,
            lambda theta: 1 + theta,
            self._p_values("too smooth"),
            within=(0, math.inf),
            aspect="sharpness",
            quantity=f"Power of the {what}",
            wrong="The map is too smooth: the earthquakes keep to its peaks more than it says.",
            mend=f"Sharpen the map: {how}, and keep the total.",
            limit=f"The map could need sharpening, to a power of up to {_brief(most)}."
            if 1 < (most := 1 + change.interval[1]) < 3
            else "The map needs no sharpening."
            if most <= 1
            else "There are too few sequences to tell whether the map is too smooth.",
            **fields,
        )

    def _detail(self) -> Finding | None:
        km = self.statistics.maps.near.km
        if not (detail := changes.of_map(self.statistics, DETAIL, self.alpha, sharper=False)):
            return None
        over = f"over {number(km)} km"
        return self._finding(
            detail,
            operator.neg,
            self._p_values("too detailed"),
            within=(-1, 0),
            aspect="detail",
            quantity=f"Weight of smoothing {over}",
            kernel_km=km,
            wrong="The map is too sharp, or its peaks are misplaced: earthquakes fall beside them.",
            mend="Smooth the map with a Gaussian kernel of standard deviation "
            f"{number(km)} km. Take the geometric mean of that and the old map, with a weight of "
            "{} on the smooth one, and keep the total.",
            limit=f"The map could need smoothing {over}, at a weight up to {_brief(most)}."
            if 0 < (most := -detail.interval[0]) < 1
            else f"The map needs no smoothing {over}."
            if most <= 0
            else f"The catalog cannot tell whether the map's detail {over} is right.",
        )

    def of_zone(self, wrong: Found) -> Finding:
        zone, too_low = wrong.zone, wrong.zone.excess == "too many"
        return self._finding(
            changes.of_zone(wrong),
            math.exp,
            {"zone too low" if too_low else "zone too high": zone.p_value},
            aspect="zone",
            quantity=f"Factor {zone.place}",
            zone=zone,
            wrong=f"There are {zone}.",
            mend=f"{'Raise' if too_low else 'Lower'} the rates {zone.place} by a factor of "
            "{} against the rest of the map, and keep the total.",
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
