from typing import Any, TypedDict, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field
from scipy.special import xlogy

from quakescore.keywords import CatalogLike, ModelLike, ReliabilityKeywords
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.methods.results import Result
from quakescore.methods.skill.rate_levels import Levels
from quakescore.processes.gridded_intensity import GriddedIntensity
from quakescore.processes.intensity import Intensity
from quakescore.processes.null import BinnedPoints
from quakescore.statistics.proper_scores import MeanScore, of_mean
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.progress import steps
from quakescore.support.records import Counts, Number, Numbers
from quakescore.support.wording import count, number

LEVELS = np.exp(np.arange(-46, 28, 0.1))  # of the expected counts, for the band


class ReliabilityOptions(CurveOptions):
    score: MeanScore = Field("poisson", description="The one that is taken apart.")


class Reliability(Result):
    """A row for each block of cells that the isotonic fit pools."""

    curve_axis = "forecast_mean"

    events: int
    forecast_mean: Numbers | None = Field(None, description="Expected earthquakes per cell.")
    observed_mean: Numbers | None = Field(None, description="Observed earthquakes per cell.")
    block_cells: Counts | None = None
    lower: Numbers | None = Field(None, description="Pointwise band of a right forecast's fit.")
    upper: Numbers | None = None
    score: Number = Field(None, description="miscalibration - discrimination + uncertainty.")
    miscalibration: Number = Field(None, description="What the fit's rates would take off it.")
    discrimination: Number = Field(None, description="What those gain over one rate for all.")
    uncertainty: Number = Field(None, description="The score of that one rate.")


def reliability(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ReliabilityKeywords],
) -> Reliability:
    """Do cells with a given expected count have that many earthquakes, on average?

    The cells' counts are fitted by a non-decreasing function r of their expected counts x (isotonic
    regression). For a calibrated forecast it follows the diagonal. With S a score summed over cells
    and averaged over windows, the miscalibration is S(x) - S(r), the uncertainty S(mean count), and
    the discrimination that less S(r) (Brehmer et al. 2025).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.reliability(forecast, catalog, simulations=199, seed=1).events
    273
    """
    return _reliability(forecast, catalog, reference, seed=seed, **options)


@method("Reliability curve", function=reliability, every_window=True)
def _reliability(inputs: Inputs, options: ReliabilityOptions, rng: Generator) -> Reliability:
    models = [GriddedIntensity.of(bins, "km") for bins in inputs.every_bins]
    if not (events := sum(len(model.events) for model in models)):
        summary = "With no earthquake there is no curve to fit."
        return Reliability(verdict="undetermined", summary=summary, events=0)
    levels = Levels.of(models, lambda expected, _: expected)
    starts = _isotonic(levels.events, levels.cells).blocks[:-1]
    cells, expected, observed = (
        np.add.reduceat(v, starts) for v in (levels.cells, levels.expected, levels.events)
    )
    total = sum(model.expected for model in models)
    upper = np.cumsum(levels.expected[::-1]).searchsorted(total / 2) + 1
    top = [values[::-1][:upper].sum() for values in (levels.cells, levels.events, levels.expected)]
    band = _band(inputs, expected / cells, options, rng)
    return Reliability(
        summary=f"The {count(int(top[0]), 'cell')} of the highest rates had "
        f"{count(int(top[1]), 'earthquake')} "
        f"against {number(top[2])} expected, and the rest {events - top[1]:,.0f} "
        f"against {number(max(total - top[2], 0))}.",
        warnings=["The windows overlap, so the band is that of a disjoint set of them."]
        * (len(models) > 1),
        events=events,
        forecast_mean=expected / cells,
        observed_mean=observed / cells,
        block_cells=cells,
        **_parts(models, cells, observed, options.score),
        lower=band[0],
        upper=band[1],
    )


def _isotonic(events: Floats, cells: Floats) -> Any:
    from scipy.optimize import isotonic_regression  # slow to import

    return isotonic_regression(events / cells, weights=cells)


class Decomposition(TypedDict):
    score: float
    miscalibration: float
    discrimination: float
    uncertainty: float


def _parts(
    models: list[GriddedIntensity], cells: Floats, observed: Floats, score: MeanScore
) -> Decomposition:
    total, squares, windows = 0.0, 0.0, sum(len(model.spans) for model in models)
    for piece in (piece for model in models for piece in model.pieces()):
        y = np.bincount(piece.cell, minlength=len(piece.expected))
        total, squares = total + of_mean(score, piece.expected, y).sum(), squares + (y**2).sum()

    def of_blocks(n: Floats, y: Floats) -> float:
        """With each block's mean count as its forecast."""
        terms = y - xlogy(y, y / n) if score == "poisson" else -(y**2) / n
        return float(terms.sum() + squares * (score == "quadratic")) / windows

    fitted, flat = of_blocks(cells, observed), of_blocks(cells.sum(), observed.sum())
    return {
        "score": total / windows,
        "miscalibration": total / windows - fitted,
        "discrimination": flat - fitted,
        "uncertainty": flat,
    }


def _band(inputs: Inputs, at: Floats, options: ReliabilityOptions, rng: Generator) -> Floats:
    """Two rows, from the fits of simulated catalogs, with cells of nearly the same rate pooled."""
    cells, expected = _by_level(inputs.intensity())
    present = np.flatnonzero(cells)

    def counts(points: BinnedPoints) -> Floats:
        level = _level(inputs.bins.cell_rates.at(points.step, points.cell))
        table = np.zeros((len(points.sizes), len(present)))
        np.add.at(table, (points.pattern, np.searchsorted(present, level)), 1)
        return table

    if null := inputs.null(options):
        drawn = null.statistic(counts, options.simulations, rng)
    else:
        drawn = rng.poisson(expected[present], (options.simulations, len(present))).astype(float)
    means = expected[present] / cells[present]
    fits = [np.interp(at, means, _isotonic(row, cells[present]).x) for row in steps(list(drawn))]
    return np.quantile(fits, [options.alpha / 2, 1 - options.alpha / 2], axis=0)


def _level(expected: Floats) -> Ints:
    return np.searchsorted(LEVELS, expected * (1 + 1e-9))


def _by_level(model: Intensity) -> Floats:
    """Rows of the cells and their expected count."""
    sums = np.zeros((2, len(LEVELS) + 1))
    for piece in model.pieces():
        level = _level(piece.expected)
        sums += [
            sum_by(level, each + 0.0, sums.shape[1]) for each in (piece.tested, piece.expected)
        ]
    return sums
