from collections.abc import Mapping
from typing import Literal, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import Units, wrap
from quakescore.keywords import CatalogLike, ModelLike, VoronoiKeywords
from quakescore.methods.cell_residuals.voronoi_tiles import BOXES_A_SIDE, DRAWS, tiling_of
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import NullOptions, UnitsOption
from quakescore.methods.results import Border, Result
from quakescore.methods.shared.curves import too_few_events
from quakescore.statistics.monte_carlo import Rank, judge, too_few
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import number, place

SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


class VoronoiOptions(NullOptions):
    simulations: int = Field(199, ge=1, le=9999, description="Catalogs to simulate.")
    units: UnitsOption = "km"


class Tiles(Record):
    """A row per tile, at its earthquakes' epicentre."""

    longitude: Numbers
    latitude: Numbers
    area: Numbers
    observed: Counts
    expected: Numbers
    value: Numbers
    quantile: Numbers = Field(description="Among simulated tiles; near 1 the forecast is too low.")


class Tile(Record):
    value: float
    longitude: float
    latitude: float


class VoronoiResiduals(Result):
    events: int
    units: Units
    total: Number = None
    largest: Tile | None = None
    smallest: Tile | None = None
    p_value: Number = None
    points: Tiles = Field(
        description="A row for each tile, at its epicentre. `value` is observed less expected, "
        "and `quantile` its place among simulated tiles."
    )
    border: Border


def _work(inputs: AnyInputs, options: VoronoiOptions) -> float:
    boxes = max(len(inputs.intensity().region), BOXES_A_SIDE**2)
    n = max(inputs.intensity().expected, inputs.tally.used)
    if inputs.role == "fit":
        return (options.simulations + 20) * n * DRAWS * 60
    return (options.simulations + 1) * (boxes * (60 + n / 5) + 3000 * n)


def voronoi_residuals(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[VoronoiKeywords],
) -> VoronoiResiduals:
    """Where is the forecast too high or too low, in tiles that adapt to the earthquakes?

    The residual is the count less the expected count in each Voronoi tile, clipped to the region
    (Bray et al. 2014). The test asks whether the tiles' places among simulated tiles are uniform.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.voronoi_residuals(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _voronoi_residuals(forecast, catalog, reference, seed=seed, **options)


@method("Voronoi residuals", function=voronoi_residuals, work=_work)
def _voronoi_residuals(
    inputs: AnyInputs, options: VoronoiOptions, rng: Generator
) -> VoronoiResiduals:
    model = inputs.under_null(options)
    tiling, events = tiling_of(model), model.observed
    spots, n = np.unique(
        np.column_stack((events.longitude, events.latitude)), axis=0, return_counts=True
    )
    longitude, latitude = spots.T
    expected, area = tiling.observed(longitude, latitude, rng).T
    value, quantile = n - expected, np.full(len(n), np.nan)

    def batch(points: Points, stream: Generator) -> list[Floats]:
        return [1 - each for each in tiling.simulated(points, stream)]

    fields: Mapping[str, object] | None = too_few_events(len(events), 1, model.expected)
    if fields is None:
        others = [
            tiles for some in model.simulated(batch, options.simulations, 8, rng) for tiles in some
        ]
        pool = np.sort(np.concatenate([value, *others]).round(9))

        def places(tiles: Floats) -> Floats:
            under, up_to = (np.searchsorted(pool, tiles.round(9), side) for side in SIDES)
            return (under + up_to) / (2 * len(pool))

        quantile = places(value)
        rank = Rank.of(
            _unevenness(places(n - tiling.as_simulated(expected, rng))),
            np.array([_unevenness(places(tiles)) for tiles in others]),
        )
        p_value = rank.p_value(high=True)
        verdict = judge(p_value, options.alpha, len(others))
        high, low = (
            Tile(value=value[i], longitude=wrap(longitude[i]), latitude=latitude[i])
            for i in (value.argmax(), value.argmin())
        )
        finding = {
            "consistent": "The tiles' residuals are like those of the forecast's own catalogs",
            "rejected": "The tiles' residuals are unlike those of the forecast's own catalogs",
            "undetermined": too_few(len(others), options.alpha),
        }[verdict]
        summary = (
            f"{finding} (p = {p_value:.3g}); the highest, {number(high.value)}, is about "
            f"{place(high.longitude, high.latitude)}, and the lowest, {number(low.value)}, about "
            f"{place(low.longitude, low.latitude)}."
        )
        fields = {
            "verdict": verdict,
            "summary": summary,
            "p_value": p_value,
            "total": value.sum(),
            "largest": high,
            "smallest": low,
        }
    tiles = Tiles(
        longitude=wrap(longitude),
        latitude=latitude,
        area=area,
        observed=n,
        expected=expected,
        value=value,
        quantile=quantile,
    )
    return VoronoiResiduals(
        events=len(events),
        units=model.units,
        points=tiles,
        border=Border.of(model.region),
        **fields,
    )


def _unevenness(quantiles: Floats) -> float:
    """The Cramér-von Mises distance from uniform."""
    n = len(quantiles)
    return float(((np.sort(quantiles) - (np.arange(n) + 0.5) / n) ** 2).sum())
