"""The zones that the scan finds wrong."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from quakescore.data.grid import wrap
from quakescore.methods.diagnosis.fault_statistics import (
    LEAST_SCORE,
    MOST_OF_MAP,
    SIGNS,
    ZONE_FAULTS,
    FaultStatistics,
)
from quakescore.statistics.joint_test import JointTest
from quakescore.statistics.scan import TINY, scores
from quakescore.support.arrays import Bools, Floats, sum_by
from quakescore.support.records import Record
from quakescore.support.wording import count, number, place

MOST_ZONES = 10
FACTORS = np.geomspace(1e-4, 1e6, 2001)


class WrongZone(Record):
    """A disc with too many or too few earthquakes, for the number in the rest of the map."""

    longitude: float
    latitude: float
    radius_km: float
    observed: int
    expected: float
    p_value: float = Field(description="Allows for having looked everywhere.")
    excess: Literal["too many", "too few"]
    sequences: float = Field(description="The observed count, with each sequence as one.")
    expected_sequences: float = Field(description="Its share of all that were observed.")
    factor: float = Field(description="By which its rate is off, against the rest of the map.")
    factor_low: float = Field(description="This interval too allows for looking everywhere.")
    factor_high: float

    @property
    def place(self) -> str:
        return f"within {number(self.radius_km)} km of {place(self.longitude, self.latitude)}"

    def __str__(self) -> str:
        return (
            f"{self.excess} earthquakes {self.place}: {count(round(self.sequences), 'sequence')} "
            f"against {number(self.expected_sequences, 2)} expected"
        )


@dataclass(frozen=True)
class Scan:
    """The scan of the observed catalog, less the zones that are already found."""

    statistics: FaultStatistics
    counted: Bools  # events
    open: Bools  # discs
    share: float  # of the map that is left

    @classmethod
    def of(cls, statistics: FaultStatistics) -> "Scan":
        events, discs = len(statistics.observed.block), len(statistics.discs)
        return cls(statistics, np.ones(events, bool), np.ones(discs, bool), 1.0)

    def counts(self, events: Bools) -> tuple[Floats, float]:
        """The sequences in each disc, and in all."""
        statistics, linked = self.statistics, self.statistics.observed
        once = linked.once * (events & self.counted)
        return statistics.discs.sums(
            sum_by(linked.block, once, len(statistics.maps.blocks))
        ), float(once.sum())

    def best(self, row: int, events: Bools, among: Bools) -> tuple[int, float]:
        """The disc of the highest score in one of the zones' statistics, and that score."""
        disc_scores = SIGNS[row] * scores(
            *self.counts(events), self.statistics.bounds[row] / self.share
        )
        shares = self.statistics.shares / self.share
        disc = int(
            np.where(among & self.open & (shares <= MOST_OF_MAP), disc_scores, -np.inf).argmax()
        )
        return disc, float(disc_scores[disc]) if disc_scores[disc] >= LEAST_SCORE else 0.0

    def holds(self, disc: int) -> tuple[Bools, Bools]:
        """The events in a disc, and the discs that overlap it."""
        statistics = self.statistics
        sites = np.bincount(statistics.discs.sites(disc), minlength=len(statistics.maps.blocks))
        return sites[statistics.observed.block] > 0, statistics.discs.sums(sites.astype(float)) > 0

    def factor(self, disc: int, events: Bools) -> float:
        """The odds ratio, with half a sequence added so that none is no zero."""
        inside, total = self.counts(events)
        share = np.clip(self.statistics.shares[disc] / self.share, TINY, 1 - TINY)
        odds = max(inside[disc], 0.5 * min(total * share, 1)) / max(total - inside[disc], 0.5)
        return float(odds * (1 - share) / share)

    def without(self, disc: int) -> "Scan":
        events, discs = self.holds(disc)
        left = max(self.share - self.statistics.shares[disc], TINY)
        return Scan(self.statistics, self.counted & ~events, self.open & ~discs, left)


@dataclass(frozen=True)
class Found:
    zone: WrongZone
    scan: Scan
    disc: int
    row: int
    own: Bools  # the discs that are no other zone's


def find_zones(statistics: FaultStatistics, test: JointTest, alpha: float) -> list[Found]:
    """Each is taken out before the next is looked for, or one hot zone would make the rest cold."""
    scan, zones = Scan.of(statistics), list[Found]()
    while len(zones) < MOST_ZONES and scan.open.any():
        best = [scan.best(row, scan.counted, scan.open) for row in range(len(ZONE_FAULTS))]
        p_values = [
            test.p_value(name, disc_and_score[1])
            for name, disc_and_score in zip(ZONE_FAULTS, best, strict=True)
        ]
        passing = [row for row, p_value in enumerate(p_values) if p_value <= alpha]
        if not passing:
            break
        row = max(passing, key=lambda row: best[row][1] / _critical(test, row, alpha))
        disc = best[row][0]
        zone = _described(scan, disc, row, min(p_values), _critical(test, row, alpha))
        zones.append(Found(zone, scan, disc, row, scan.open & scan.holds(disc)[1]))
        scan = scan.without(disc)
    return [replace(each, own=each.own | scan.open) for each in zones]


def _critical(test: JointTest, row: int, alpha: float) -> float:
    return max(test.critical(ZONE_FAULTS[row], alpha), LEAST_SCORE)


def _scaled(share: Floats | float, factor: Floats) -> Floats:
    return share * factor / (1 + share * (factor - 1))


def _described(scan: Scan, disc: int, row: int, p_value: float, critical: float) -> WrongZone:
    statistics = scan.statistics
    inside, total = scan.counts(scan.counted)
    share, factor = min(statistics.shares[disc] / scan.share, 1), scan.factor(disc, scan.counted)
    fitting = np.abs(scores(inside[disc], total, _scaled(share, FACTORS))) <= critical
    likely = np.append(FACTORS[fitting], factor)
    longitude, latitude = (
        axis[statistics.discs.centre[disc]] for axis in statistics.maps.blocks.centres
    )
    return WrongZone(
        longitude=round(float(wrap(longitude)), 6),
        latitude=round(latitude, 6),
        radius_km=statistics.discs.radius[disc],
        observed=scan.holds(disc)[0].sum(),
        expected=statistics.maps.blocks.add(statistics.null.bins.cell_totals)[
            statistics.discs.sites(disc)
        ].sum(),
        p_value=p_value,
        excess="too many" if SIGNS[row] > 0 else "too few",
        sequences=inside[disc],
        expected_sequences=total * share,
        factor=factor,
        factor_low=0 if fitting[0] else likely.min(),
        factor_high=likely.max(),
    )


def least_detectable(statistics: FaultStatistics, test: JointTest, alpha: float) -> float | None:
    """By how much a usual one of the largest discs would have to be too low, to be found."""
    discs, total = statistics.discs, statistics.observed.once.sum()
    largest = np.flatnonzero((discs.radius == discs.radius.max()) & (statistics.bounds[0] < 1))
    if not len(largest):
        return None
    order = largest[np.argsort(statistics.shares[largest])]
    running = np.cumsum(statistics.shares[order])
    disc = order[np.searchsorted(running, running[-1] / 2)]
    counts = total * _scaled(statistics.shares[disc], FACTORS)
    is_detected = scores(counts, total, statistics.bounds[0, disc]) > _critical(test, 0, alpha)
    return float(FACTORS[is_detected][0]) if is_detected.any() else None
