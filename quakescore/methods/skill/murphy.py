from typing import Annotated, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, MurphyKeywords
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Result
from quakescore.statistics.proper_scores import elementary
from quakescore.support.arrays import Floats
from quakescore.support.progress import steps
from quakescore.support.records import Numbers
from quakescore.support.wording import count, number

DECADE = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
THRESHOLDS = np.array([float(f"{step}e{power}") for power in range(-14, 8) for step in DECADE])
VISIBLE = 1e-3  # of the highest score


class MurphyOptions(Options):
    thresholds: list[Annotated[float, Field(gt=0)]] | None = Field(
        None,
        min_length=1,
        max_length=1000,
        description="Expected counts of a cell. Default: 15 to a decade, wherever a score shows.",
    )


class Murphy(Result):
    curve_axis = "thresholds"

    windows: int
    thresholds: Numbers
    score: Numbers = Field(description="The mean elementary score. Lower is better.")
    reference_score: Numbers | None = None
    bins: int | None = None


def murphy(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[MurphyKeywords],
) -> Murphy:
    """For whom is the forecast better: those who act on low rates, or on high ones?

    Someone who acts where a cell's expected count x is over a threshold loses |y - threshold| if
    that lies between x and the observed y (Ehm et al. 2016). This is summed over the cells and
    averaged over the windows. Every proper score of the mean is a weighted area under the curve.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.murphy(forecast, catalog, reference).windows
    1
    """
    return _murphy(forecast, catalog, reference, seed=seed, **options)


@method("Murphy diagram", function=murphy, judges="pair", every_window=True)
def _murphy(inputs: Inputs, options: MurphyOptions, rng: Generator) -> Murphy:
    compared = inputs.reference is not None
    windows = inputs.by_window(compared)
    thresholds = np.unique(options.thresholds) if options.thresholds else THRESHOLDS
    scores = np.zeros((1 + compared, len(thresholds)))
    for each in steps(windows):
        for side, row in enumerate(scores):
            row += elementary(each.expected(side), each.observed, thresholds) / len(windows)
    if not options.thresholds:
        shown = np.flatnonzero(scores.max(axis=0) >= VISIBLE * scores.max())
        kept = slice(max(shown[0] - 1, 0), shown[-1] + 2)
        thresholds, scores = thresholds[kept], scores[:, kept]
    return Murphy(
        summary=_summary(thresholds, scores),
        windows=len(windows),
        thresholds=thresholds,
        score=scores[0],
        reference_score=scores[1] if compared else None,
        bins=inputs.pair[0].count if compared else None,
    )


def _summary(thresholds: Floats, scores: Floats) -> str:
    def at(index: np.intp) -> str:
        return f"{number(thresholds[index])} expected earthquakes in a cell"

    if len(scores) == 1:
        return f"The score is highest, {number(scores.max())}, at {at(scores[0].argmax())}."
    lead = scores[1] - scores[0]
    better, worse = (int((sign * lead > 1e-9 * scores.max()).sum()) for sign in (1, -1))
    if not better + worse:
        return "The two forecasts have the same score at every threshold."
    return (
        f"The forecast has the lower score at {count(better, 'threshold')} and the reference at "
        f"{worse}. They differ most at {at(np.abs(lead).argmax())}."
    )
