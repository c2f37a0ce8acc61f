"""Super-thinning itself, and how often it rejects for each k."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.methods.inputs import Inputs
from quakescore.methods.residual_points.k_curves import KCurves, UniformityOptions
from quakescore.processes.intensity import Intensity
from quakescore.statistics.points import Points
from quakescore.support.arrays import Bools, Floats
from quakescore.support.progress import steps

MULTIPLES = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # of the mean intensity


def super_thin(model: Intensity, events: Points, k: float, rng: Generator) -> tuple[Points, Bools]:
    """Each pattern of `events` super-thinned, and which of the points were added."""
    kept = events.where(rng.random(len(events)) * events.intensity < k)
    offered = model.uniform(rng.poisson(k * model.area, len(events.sizes)), rng)
    added = offered.where(rng.random(len(offered)) * k >= model.at(offered))
    points = added.following(kept)
    return points, np.isnan(points.intensity)


def k_curves(
    model: Intensity, points: Points, k: float, options: UniformityOptions, rng: Generator
) -> KCurves:
    def residuals(events: Points, stream: Generator) -> Points:
        return super_thin(model, events, k, stream)[0]

    return KCurves.of(model, points, k, options, rng, residuals)


def rejection_rates(
    inputs: Inputs,
    numbered: Catalog,
    catalogs: int,
    multiples: Sequence[float],
    options: UniformityOptions,
    rng: Generator,
) -> tuple[Floats, Floats]:
    """Each k, and the share of the catalogs on which one super-thinning rejects the forecast.

    `numbered` holds all the catalogs, each event's id being the number of its own. They share one
    set of uniform simulations, which is what makes this quick.
    """
    model = inputs.on_shared_bins(numbered).under_null(options).positive()
    events = model.observed.regrouped(model.events.id.astype(np.int64), catalogs)
    ks = np.array(multiples) * model.expected / model.area
    rates = np.zeros(len(multiples))
    for i in steps(np.flatnonzero(ks).tolist()):
        points, _ = super_thin(model, events, ks[i], rng)
        curves = k_curves(model, points, ks[i], options, rng)
        rates[i] = (curves.p_values(points) <= options.alpha).mean()
    return ks, rates
