"""From a first guess to the maximum of the ETAS likelihood."""

import math
from dataclasses import replace

import numpy as np

from quakescore.models.etas.likelihood import (
    Likelihood,
    to_theta,
)
from quakescore.models.etas.maximise import Maximum, maximise
from quakescore.models.neighbours import neighbour_distances
from quakescore.support.arrays import Floats
from quakescore.support.progress import advance

MAX_ROUNDS = 100
MOST_REGROUPINGS, NEARBY = 8, 0.3  # the second is a change in any of theta
SETTLED = 1e-4  # the most that a background probability changes in the last round


def first_guess(likelihood: Likelihood) -> Floats:
    """Half of the targets in the background, and half triggered in the usual way."""
    targets = likelihood.sample.targets
    places = np.unique(targets.points[1:], axis=1)
    near = np.median(neighbour_distances(places, 1)) if places.shape[1] > 1 else 0.01
    usual = {"nu": 1, "K": 0.03, "c": 0.01, "alpha": 1.2, "p": 1.15, "q": 1.7, "gamma": 1.0}
    usual["tau"] = likelihood.days / 3
    usual["D"] = float(near**2) * (4 if likelihood.spatial == "gaussian" else 1)
    bandwidth = max(np.hypot(targets.x.std(), targets.y.std()) / 4, 0.01)
    theta = np.array([to_theta(name, usual.get(name, bandwidth)) for name in likelihood.names])
    whole = max(likelihood.background_moments(theta)[1][0], 1e-6)
    theta[np.array(likelihood.names) == "nu"] = math.log(len(targets) / 2 / whole)
    return np.where(likelihood.is_fixed, likelihood.lower, theta)


def search(likelihood: Likelihood, declustering: bool) -> Maximum:
    """For the declustered background, in turn with the probabilities that shape it."""
    bounds, width = (likelihood.lower, likelihood.upper), 0.4 if declustering else 0.85
    theta, rough = first_guess(likelihood), likelihood.is_grouped
    for _ in range(MOST_REGROUPINGS if rough else 1):
        if rough:
            likelihood.regroup(theta)
        maximum = maximise(
            likelihood,
            theta,
            bounds,
            0.5 if rough else 1e-2 if declustering else 1e-7,
            report=lambda step: advance(width * step / (step + 8)),
        )
        moved, theta = np.abs(maximum.theta - theta).max(), maximum.theta
        if moved < NEARBY:
            break
    if declustering:
        maximum = _decluster(likelihood, maximum, 30 * SETTLED if rough else SETTLED)
    if not rough:
        return maximum
    likelihood.regroup(maximum.theta)
    maximum = maximise(likelihood, maximum.theta, bounds, 1e-3, maximum.curvature)
    likelihood.calibrate(maximum.theta)
    if declustering:
        return _decluster(likelihood, maximum, SETTLED)
    return maximise(likelihood, maximum.theta, bounds, 1e-7, maximum.curvature)


def _decluster(likelihood: Likelihood, maximum: Maximum, settled: float) -> Maximum:
    bounds, days = (likelihood.lower, likelihood.upper), likelihood.days
    for _ in range(MAX_ROUNDS):
        weight = likelihood.background_probabilities(maximum.theta) / days
        change = np.abs(weight - likelihood.background.weight).max() * days
        likelihood.background = replace(likelihood.background, weight=weight)
        advance(0.4 + 0.45 * math.log(max(change, SETTLED)) / math.log(SETTLED))
        tolerance = 1e-7 if change < SETTLED else float(np.clip(change**2, 1e-7, 1e-2))
        maximum = maximise(likelihood, maximum.theta, bounds, tolerance, maximum.curvature)
        if change < settled:
            return maximum
    return replace(maximum, converged=False)
