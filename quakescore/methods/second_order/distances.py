"""The distances at which a method counts pairs, and the work that counting takes."""

import numpy as np

from quakescore.methods.inputs import AnyInputs
from quakescore.methods.options import PlainDistanceOptions
from quakescore.processes.intensity import Intensity
from quakescore.statistics.pair_sums import SAMPLE, PairSums
from quakescore.support.arrays import Floats

DEFAULT_RADII = 50


def pair_sums(model: Intensity, options: PlainDistanceOptions) -> PairSums:
    corrected = options.edge_correction == "ripley"
    return PairSums(model.region, model.units, radii(model, options.r), corrected)


def radii(model: Intensity, given: list[float] | None) -> Floats:
    if given is not None:
        return np.array(given)
    return np.sqrt(model.area) / 10 * model.reach * np.arange(1, DEFAULT_RADII + 1) / DEFAULT_RADII


def pair_work(inputs: AnyInputs, options: PlainDistanceOptions) -> float:
    """The steps for K of the catalog and of catalogs simulated from the forecast."""
    model = inputs.intensity(options.units)
    pairs, rng = pair_sums(model, options), np.random.default_rng(0)
    work = pairs.work(model.observed, len(model.events))
    if model.expected:
        work += options.simulations * pairs.work(model.sample(SAMPLE, rng), model.expected)
    return work


def uniform_work(
    model: Intensity, options: PlainDistanceOptions, points: float, patterns: int = 1
) -> float:
    """The steps for K of some patterns of this many points, and of the uniform ones."""
    sample = model.uniform(np.array([SAMPLE]), np.random.default_rng(0))
    return (options.simulations + patterns) * pair_sums(model, options).work(sample, points)
