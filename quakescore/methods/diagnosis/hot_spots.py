from functools import partial
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, DiagnosisKeywords, ModelLike
from quakescore.methods.cell_residuals.blocks import CellFields, Cells
from quakescore.methods.diagnosis.fault_statistics import (
    MOST_OF_MAP,
    ZONE_FAULTS,
    DiagnosisOptions,
    FaultStatistics,
    work,
)
from quakescore.methods.diagnosis.findings import near_the_level, zone_limit
from quakescore.methods.diagnosis.zones import Scan, WrongZone, find_zones, least_detectable
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.results import Border, Epicentres, Result
from quakescore.statistics.monte_carlo import Verdict, too_few
from quakescore.support.records import Number
from quakescore.support.wording import count, number

MEANINGFUL = 4  # sequences that a usual disc of the map expects
ADDED = 1  # to both counts of a ratio, so that little against little is near 1


class HotSpots(Result):
    events: int
    sequences: int
    p_value: Number = None
    p_value_error: Number = Field(None, description="About its standard error from the simulation.")
    zones: list[WrongZone] = Field([], description="Those that are wrong at the level `alpha`.")
    scale_km: float = Field(
        description="The radius of the discs whose ratios the map averages: the least at which "
        "the disc around a typical earthquake expects four sequences."
    )
    cells: Cells = Field(
        description="`value` is (observed + 1)/(expected + 1) sequences, at that scale. A grid of "
        "over 12,000 cells is merged into blocks first."
    )
    epicentres: Epicentres
    border: Border


def hot_spots(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[DiagnosisKeywords],
) -> HotSpots:
    """Which zones have too many or too few earthquakes, for the number in the whole region?

    Discs of several radii are scanned, with each sequence counted once. With o that count and e the
    disc's share of all N, a disc scores o log(o/e) + (N - o) log((N - o)/(N - e)) (Kulldorff 1997).
    The highest scores are placed among the clustered null's own, so one level holds for the map.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.hot_spots(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _hot_spots(forecast, catalog, reference, seed=seed, **options)


@method("Hot spots", function=hot_spots, work=work, stream="diagnosis")
def _hot_spots(inputs: AnyInputs, options: DiagnosisOptions, rng: Generator) -> HotSpots:
    statistics, alpha = FaultStatistics.of(inputs, options, rng, ZONE_FAULTS), options.alpha
    bins, test = statistics.null.bins, statistics.test(ZONE_FAULTS)
    sequences = statistics.sequences
    radius, drawn = _map(statistics)
    result = partial(
        HotSpots,
        events=len(bins.events),
        sequences=sequences,
        scale_km=radius,
        cells=drawn["cells"],
        epicentres=drawn["epicentres"],
        border=drawn["border"],
        options={"simulations": statistics.simulations},
    )
    reason = None
    if not bins.expected:
        reason = "No earthquake is expected"
    elif sequences < 2:
        reason = "There is only one sequence" if sequences else "There is no earthquake"
    elif not ((statistics.shares > 0) & (statistics.shares <= MOST_OF_MAP)).any():
        reason = "All of the rate is in one place"
    elif not test.can_reject(alpha):
        reason = too_few(test.size - 1, alpha)
    if reason:
        return result(verdict="undetermined", summary=f"{reason}, so no zone is judged.")

    zones, p = [each.zone for each in find_zones(statistics, test, alpha)], number(test.overall, 2)
    verdict: Verdict = "rejected"
    if zones:
        more = f"; and {count(len(zones) - 2, 'more zone')}" if len(zones) > 2 else ""
        summary = f"There are {'; '.join(map(str, zones[:2]))}{more} (p = {p})."
    else:
        factor = least_detectable(statistics, test, alpha)
        limit = zone_limit(factor, statistics.discs.radius.max())
        verdict = "consistent" if factor else "undetermined"
        summary = f"No zone has too many or too few earthquakes (p = {p}). {limit}"
    return result(
        verdict=verdict,
        summary=summary,
        warnings=near_the_level(test, alpha),
        approximations=statistics.approximations(options, test),
        p_value=test.overall,
        p_value_error=test.error,
        zones=zones,
    )


def _map(statistics: FaultStatistics) -> tuple[float, CellFields]:
    """At the least radius at which the disc about a usual event expects a few sequences."""
    bins, discs, blocks = statistics.null.bins, statistics.discs, statistics.maps.blocks
    scan = Scan.of(statistics)
    inside, total = scan.counts(scan.counted)
    expected, rates = total * statistics.shares, blocks.add(bins.cell_totals)

    for radius in np.unique(discs.radius):
        usual = discs.means(expected, radius)
        if (usual * rates).sum() >= MEANINGFUL * rates.sum():
            break
    ratio = (discs.means(inside, radius) + ADDED) / (usual + ADDED)
    return radius, blocks.fields("", ratio, blocks.count(bins.cell), rates, bins.events)
