"""The statistics that each name a fault, of the observed catalog and of the clustered null's.

Aftershocks spread, and much of a mean rate is the aftershocks of rare, large earthquakes. So a
usual catalog follows a sharper map than a right forecast has. The null keeps the map in every
generation and lacks this, so the statistics of too smooth a map allow for it.
"""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.random import Generator, default_rng
from pydantic import Field, model_validator

from quakescore.data.catalog import Catalog
from quakescore.methods.cell_residuals.blocks import Blocks
from quakescore.methods.diagnosis.linked import Linked, Linker
from quakescore.methods.diagnosis.map_features import DETAIL, LEVEL, MapFeatures
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.options import NullOptions
from quakescore.methods.results import Approximation
from quakescore.processes.aftershock_laws import Clustering
from quakescore.processes.clustered_null import ClusteredNull
from quakescore.processes.null import STEPS_PER_EVENT, Null
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics.joint_test import JointTest
from quakescore.statistics.scan import SMALL, Discs
from quakescore.support.arrays import Floats, sum_by
from quakescore.support.parallel import in_threads
from quakescore.support.progress import stage, uncounted

LARGEST_DISC, MAX_RADIUS = 0.2, 1500.0  # of the root of the area; km
RADII, RATIO = 8, 1.5  # the most radii, and the step from one to the next
PRIOR_EVENTS = 30  # simulated events that a disc needs for its own mean size of a sequence
BROAD_SHARE, BROAD_COUNT = 0.02, 4.0  # a broad zone is taken to expect the lesser of these
SPREAD = 0.4  # the share of a mean rate that may be the far aftershocks of rare earthquakes
LEAST_SEQUENCES = 4  # for any word on the map's sharpness
MOST_OF_MAP = 0.5  # a disc with more of the rate than this is no zone
LEAST_SCORE = 2.0  # of a zone; under it not even independent events would show anything
FAR_OFF = 2  # a factor between the observed and the expected count
MOST_EVENTS = 3_000_000  # that are simulated to settle a doubt
SIGNS = np.array([1.0, 1.0, -1.0])  # of the zones' statistics

# Each statistic's share of the level. A high value speaks for the fault.
FAULTS = {
    "total too low": 0.3,
    "total too low without the longest sequence": 0.3,
    "total too high": 2.6,
    "b too high": 0.5,
    "b too low": 0.5,
    "too smooth": 0.3,
    "too smooth in its detail": 0.6,
    "too detailed": 1.6,
    "hot zone": 3.2,
    "hot spot": 0.3,
    "cold zone": 0.5,
}
TOTAL_FAULTS = tuple(FAULTS)[:3]
ZONE_FAULTS = ("hot zone", "hot spot", "cold zone")


class DiagnosisOptions(NullOptions):
    on_bins = True

    null: Literal["clustered"] = Field("clustered", description="This test has no other null.")
    simulations: int = Field(999, ge=1, le=99_999, description="Catalogs to simulate.")
    max_simulations: int = Field(
        15_999,
        ge=1,
        le=99_999,
        description="The most, while the verdict is in doubt. Default: simulations, if given.",
    )

    @model_validator(mode="before")
    @classmethod
    def _as_many_as_given(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and "simulations" in given:
            return {"max_simulations": given["simulations"], **given}
        return given


def work(inputs: AnyInputs, options: DiagnosisOptions) -> float:
    events = max(inputs.expected, inputs.tally.used)
    return options.simulations * (3 * STEPS_PER_EVENT * events + 2000)


@dataclass(frozen=True)
class FaultStatistics:
    simulations: int
    null: Null
    scalable: ClusteredNull  # the null of a multiple of the forecast, which is always a grid
    sequences: int  # of the events as they are; `observed` may know their places only by cell
    maps: MapFeatures
    discs: Discs
    shares: Floats  # of the sequences, in each disc under the null
    bounds: Floats  # the shares that each of the zones' statistics tests against
    margins: Floats  # by which the observed mean of each feature may be above the forecast's
    observed: Linked
    values: dict[str, Floats]  # of the observed catalog, and then of each simulated one

    @classmethod
    def of(
        cls,
        given: AnyInputs,
        options: DiagnosisOptions,
        rng: Generator,
        faults: tuple[str, ...] = tuple(FAULTS),
    ) -> "FaultStatistics":
        """Starts again with four times the catalogs while the verdict on `faults` is in doubt."""
        statistics = cls._kept(given, options, options.simulations, deepcopy(rng))
        events = max(statistics.null.bins.expected, len(statistics.null.bins.events), 1)
        most = min(options.max_simulations, int(MOST_EVENTS / events))
        while (test := statistics.test(faults)).size > statistics.simulations < most:
            if not test.is_in_doubt(options.alpha):
                break
            with uncounted():
                more = min(4 * statistics.simulations + 3, most)
                statistics = cls._kept(given, options, more, deepcopy(rng))
        return statistics

    @classmethod
    def _kept(
        cls, given: AnyInputs, options: DiagnosisOptions, simulations: int, rng: Generator
    ) -> "FaultStatistics":
        """Made once for the methods of an evaluation that ask for the same."""
        with stage(0, 0.1):
            inputs = given.as_forecast(simulations, rng)
        seed = int(rng.integers(1 << 62))
        if (key := (__name__, simulations, options.clustering, seed)) not in inputs.kept:
            with stage(0.1, 1):
                inputs.kept[key] = cls._simulated(
                    inputs, given.catalog, options, simulations, default_rng(seed)
                )
        statistics: FaultStatistics = inputs.kept[key]
        return statistics

    @classmethod
    def _simulated(
        cls,
        inputs: Inputs,
        catalog: Catalog,
        options: DiagnosisOptions,
        simulations: int,
        rng: Generator,
    ) -> Self:
        null = inputs.null(options)
        scalable = inputs.null_of(inputs.bins, options.clustering or Clustering())
        assert null is not None
        assert isinstance(scalable, ClusteredNull)
        linker = Linker.of(null, catalog)
        maps, (observed,) = linker.maps, linker(null.observed())
        with stage(0, 0.7):
            totals, every = _catalogs(null, linker, observed, simulations, rng)
        if null.resolution and (events := sum(len(each.block) for each in every[1:])):
            # A mean of few catalogs is rough, so even the forecast's own events lie low on it.
            bias = sum(each.features.sum(axis=1, keepdims=True) for each in every[1:]) / events
            every = [replace(each, features=each.features - bias) for each in every]
        discs = Discs.over(*maps.blocks.centres, _radii(maps))
        shares, sequences = _shares(null, maps.blocks, discs, every)
        broad = np.maximum(shares, min(BROAD_SHARE, BROAD_COUNT / max(sequences, 1)))
        broad[discs.radius < SMALL * discs.radius.max()] = 1
        bounds = np.where(shares > MOST_OF_MAP, SIGNS[:, None] > 0, [broad, shares, shares])
        # Simulated catalogs spread their own aftershocks, and need no allowance.
        margins = null.knows_places * SPREAD * maps.lost_by_spreading

        def values(index: int) -> Floats:
            return _values(every[index], discs, bounds, margins * (index == 0))

        with stage(0.7, 1):
            table = np.vstack(list(in_threads(values, range(len(every)))))
        named = dict(zip(FAULTS, [*totals.T, *table.T], strict=True))
        sequence_count = len(find_sequences(null.bins.events, history=catalog))
        return cls(
            simulations,
            null,
            scalable,
            sequence_count,
            maps,
            discs,
            shares,
            bounds,
            margins,
            every[0],
            named,
        )

    def test(self, faults: tuple[str, ...] = tuple(FAULTS)) -> JointTest:
        return JointTest({k: self.values[k] for k in faults}, FAULTS)

    def approximations(self, options: DiagnosisOptions, test: JointTest) -> list[Approximation]:
        cuts, cells, blocks = [], len(self.null.bins.region), len(self.maps.blocks)
        if blocks < cells:
            said = f"The map's {cells:,} cells are merged into {blocks:,} blocks."
            cuts.append(Approximation(name="cells", usual=cells, used=blocks, description=said))
        most, used = options.max_simulations, self.simulations
        if test.size > used and used < most and test.is_in_doubt(options.alpha):
            said = f"With this many earthquakes, only {used:,} catalogs settle the verdict's doubt."
            cuts.append(
                Approximation(name="max_simulations", usual=most, used=used, description=said)
            )
        return cuts


def _catalogs(
    null: Null, linker: Linker, observed: Linked, simulations: int, rng: Generator
) -> tuple[Floats, list[Linked]]:
    """The statistics of the totals, and the catalogs that the others come from.

    How events link depends on how many there are. So where the total is far off, the others come
    from catalogs of the observed size, or a wrong total would make faults in a right map.
    """
    n, expected = len(observed.block), null.bins.expected
    every, totals = [observed], [observed.totals]
    for chunk in null.catalogs(simulations, rng):
        if expected > FAR_OFF * n:  # then only their number can matter
            totals.append(np.outer(chunk.sizes, [1, 1, -1]).astype(np.float64))
            continue
        with uncounted():
            linked = linker(chunk)
        every += linked
        totals += [each.totals for each in linked]
    table = np.vstack(totals)
    if not n:
        return table, [observed, *linker(null.observed().repeated(len(table) - 1))]
    if expected and not expected / FAR_OFF <= n <= expected * FAR_OFF:
        chunks = null.catalogs(len(table) - 1, rng, n)
        every = [observed, *(each for chunk in chunks for each in linker(chunk))]
    return table, every


def _radii(maps: MapFeatures) -> Floats:
    """From the largest down to about one block."""
    least = 0.7 * maps.block_km
    largest = max(
        min(LARGEST_DISC * math.sqrt(maps.areas[maps.bins.cell_totals > 0].sum()), MAX_RADIUS),
        least,
    )
    radii = largest / RATIO ** np.arange(RADII)
    return np.array([float(f"{radius:.2g}") for radius in radii[radii >= least]])


def _shares(null: Null, blocks: Blocks, discs: Discs, every: list[Linked]) -> tuple[Floats, float]:
    """More is linked where more happens, so the sequences' shares are not quite the events'.

    Also gives the mean count of sequences.
    """
    catalogs = sum(len(each.offsets) - 1 for each in every)
    once = np.sum([sum_by(each.block, each.once, len(blocks)) for each in every], axis=0)
    rates, events = blocks.add(null.bins.cell_totals), sum(len(each.block) for each in every)
    rates *= events / catalogs / max(rates.sum(), 1e-300)
    usual = (once.sum() + 1) / (catalogs * rates.sum() + 1)
    expected = discs.sums(rates)
    per_event = (discs.sums(once) + PRIOR_EVENTS * usual) / (catalogs * expected + PRIOR_EVENTS)
    counts, total = np.maximum(expected * per_event, null.resolution), usual * rates.sum()
    return np.minimum(counts / max(total, 1e-300), 1), total


def _values(linked: Linked, discs: Discs, bounds: Floats, margins: Floats) -> Floats:
    count = np.diff(linked.offsets)
    magnitude = linked.sums(linked.magnitude) / np.sqrt(np.maximum(count, 1))
    few = linked.sums(linked.sequences.weights) < LEAST_SEQUENCES - 0.5
    smooth = [linked.studentised(linked.features[i] - margins[i]) * ~few for i in (LEVEL, DETAIL)]
    # Counting each sequence once has more power. It favours a sharp map, so here it is safe.
    detailed = -linked.studentised(linked.features[DETAIL] * linked.sequences.weights)
    zones = discs.highest(linked.block, linked.once, linked.offsets, bounds, SIGNS)
    zones *= zones >= LEAST_SCORE
    return np.column_stack((magnitude, -magnitude, *smooth, detailed * ~few, zones))
