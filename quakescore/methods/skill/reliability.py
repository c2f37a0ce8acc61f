import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Result
from quakescore.methods.skill.rate_levels import Levels
from quakescore.support.records import Counts, Numbers
from quakescore.support.wording import count, number


class Reliability(Result):
    """A row for each block of cells that the isotonic fit pools."""

    curve_axis = "forecast_mean"

    events: int
    forecast_mean: Numbers | None = Field(None, description="Expected earthquakes per cell.")
    observed_mean: Numbers | None = Field(None, description="Observed earthquakes per cell.")
    block_cells: Counts | None = None


@method("Reliability curve")
def reliability(inputs: Inputs, options: Options, rng: Generator) -> Reliability:
    """Do cells with a given expected count have that many earthquakes, on average?

    The cells' counts are fitted by a non-decreasing function of their expected counts (isotonic
    regression). For a calibrated forecast it follows the diagonal.
    """
    from scipy.optimize import isotonic_regression  # slow to import

    model = inputs.intensity()
    if not (events := len(model.events)):
        summary = "With no earthquake there is no curve to fit."
        return Reliability(verdict="undetermined", summary=summary, events=0)
    levels = Levels.of(model, lambda expected, _: expected)
    starts = isotonic_regression(levels.events / levels.cells, weights=levels.cells).blocks[:-1]
    cells, expected, observed = (
        np.add.reduceat(v, starts) for v in (levels.cells, levels.expected, levels.events)
    )
    upper = np.cumsum(levels.expected[::-1]).searchsorted(model.expected / 2) + 1
    top = [values[::-1][:upper].sum() for values in (levels.cells, levels.events, levels.expected)]
    return Reliability(
        summary=f"The {count(int(top[0]), 'cell')} of the highest rates had "
        f"{count(int(top[1]), 'earthquake')} "
        f"against {number(top[2])} expected, and the rest {events - top[1]:,.0f} "
        f"against {number(max(model.expected - top[2], 0))}.",
        events=events,
        forecast_mean=expected / cells,
        observed_mean=observed / cells,
        block_cells=cells,
    )
