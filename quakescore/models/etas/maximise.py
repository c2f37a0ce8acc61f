"""Maximising a log-likelihood within bounds.

Far from the top, steps are scaled by the outer products of the scores, which cost nothing beside
the gradient. Near it, BFGS corrects that matrix, and a search that starts nearby takes it over.
This needs about a fifth of the evaluations of scipy's L-BFGS-B, which accepts no such matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from quakescore.support.arrays import Bools, Floats

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
MAX_STEPS = 300
LONGEST_STEP = 1.5
NEAR = 2.0  # in log-likelihood
DIFFERENCE = 1e-4


@dataclass(frozen=True)
class Maximum:
    theta: Floats
    value: float
    curvature: Floats
    on_bound: Bools
    converged: bool


def maximise(
    objective: Objective,
    theta: Floats,
    bounds: tuple[Floats, Floats],
    tolerance: float,
    curvature: Floats | None = None,
    report: Callable[[int], None] = lambda step: None,
) -> Maximum:
    """Until a further step would gain less than `tolerance`."""
    lower, upper = bounds
    theta = theta.clip(lower, upper)
    value, gradient, information = objective(theta)
    fresh, converged = curvature is None, False
    curvature = information if curvature is None else curvature
    for number in range(MAX_STEPS):
        report(number)
        step = _step(theta, gradient, curvature, bounds)
        if converged := bool(gradient @ step < 2 * tolerance):
            break
        for length in 0.4 ** np.arange(14):
            trial = (theta + length * step).clip(lower, upper)
            found = objective(trial)
            if found[0] > value + 1e-4 * max(gradient @ (trial - theta), 0):
                break
        else:
            if fresh:
                converged = bool(gradient @ step < 1e-3)  # what is left is lost in round-off
                break
            curvature, fresh = information, True
            continue
        moved, change, gain = trial - theta, gradient - found[1], found[0] - value
        theta, (value, gradient, information) = trial, found
        if gain > NEAR:
            curvature, fresh = information, True
        elif change @ moved > 1e-12:
            pushed = curvature @ moved
            curvature = curvature + np.outer(change, change) / (change @ moved)
            curvature -= np.outer(pushed, pushed) / max(pushed @ moved, 1e-300)
            fresh = False
    return Maximum(theta, value, curvature, (theta <= lower) | (theta >= upper), converged)


def _step(
    theta: Floats, gradient: Floats, curvature: Floats, bounds: tuple[Floats, Floats]
) -> Floats:
    """Newton's step for what is not pressed against a bound, damped until it is short enough."""
    free, direction = bounds[0] < bounds[1], gradient
    while True:
        free &= ~((theta <= bounds[0]) & (direction < 0) | (theta >= bounds[1]) & (direction > 0))
        values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
        step = np.zeros(len(theta))
        for damping in 1e-9 * 2.0 ** np.arange(100):
            step[free] = vectors @ (gradient[free] @ vectors / (np.abs(values) + damping))
            if np.abs(step).max() <= LONGEST_STEP:
                break
        if direction is not gradient and not ((direction != 0) & ~free).any():
            return step
        direction = step


def covariance(objective: Objective, maximum: Maximum) -> Floats:
    """The inverse of the observed information, from differences of the gradient.

    It is NaN for what sits on a bound, and throughout if this is no proper maximum.
    """
    free, found = ~maximum.on_bound, np.full(maximum.curvature.shape, np.nan)
    rows = [
        (objective(maximum.theta - shift)[1] - objective(maximum.theta + shift)[1])[free]
        for shift in DIFFERENCE * np.eye(len(free))[free]
    ]
    if rows:
        information = (np.array(rows) + np.array(rows).T) / (4 * DIFFERENCE)
        if np.linalg.eigvalsh(information)[0] > 1e-9:
            found[np.ix_(free, free)] = np.linalg.inv(information)
    return found
