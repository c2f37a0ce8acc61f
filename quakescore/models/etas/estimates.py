"""What a maximum of the ETAS likelihood says: parameters, errors, and reasons for doubt."""

import math

import numpy as np

from quakescore.models.etas.likelihood import (
    LINEAR,
    Likelihood,
    from_theta,
    law_of,
)
from quakescore.models.etas.maximise import Maximum
from quakescore.models.sources import Gaussians
from quakescore.support.arrays import Floats
from quakescore.support.wording import count, number

VAGUE = 2.0  # a standard error, of a log or an exponent, that leaves a parameter open


def suffixes(classes: int) -> list[str]:
    return [f"_{k + 1}" for k in range(classes)] if classes > 1 else [""]


def estimates(
    likelihood: Likelihood, theta: Floats, spread: Floats
) -> tuple[dict[str, float], dict[str, float]]:
    """The parameters and their standard errors, by name."""
    values: dict[str, float] = {}
    errors: dict[str, float] = {}
    free, classes = likelihood.free, likelihood.classes(theta)
    scaled = np.sqrt(np.diag(spread))
    for i, name in enumerate(likelihood.names):
        scaled[i] *= 1 if name in LINEAR else math.exp(theta[i])
    for k, (own, end) in enumerate(zip(classes, suffixes(len(classes)), strict=True)):
        first = k * len(free)
        error = dict(zip(free, scaled[first:], strict=False))
        if likelihood.spatial in ("power_tied", "gaussian"):
            error["gamma"] = error["alpha"]
        law, productivity, error["A"] = law_of(own), math.nan, math.nan
        if math.isfinite(law.total):
            productivity = own["K"] * law.total
            slopes = {"K": law.total} | dict(zip(("c", "p", "tau"), law.total_slopes, strict=True))
            along = np.zeros(len(theta))
            along[first : first + len(free)] = [own["K"] * slopes.get(name, 0) for name in free]
            used = np.flatnonzero(along * ~likelihood.is_fixed)
            error["A"] = np.sqrt(along[used] @ spread[np.ix_(used, used)] @ along[used])
        named = {"nu": own["nu"], "A": productivity} | own
        values |= {name + end: value for name, value in named.items()}
        errors |= {
            name + end: error[name] for name in named if name in error.keys() - likelihood.fixed
        }
    for i, name in enumerate(likelihood.bandwidths, len(free) * len(classes)):
        values[name], errors[name] = from_theta(name, theta[i]), scaled[i]
    if len(likelihood.bandwidths) == 2:
        assert isinstance(likelihood.background, Gaussians)
        values["strike"] = (90 - math.degrees(likelihood.background.angle)) % 180
    return values, errors


def branching_ratio(likelihood: Likelihood, theta: Floats) -> float:
    """The mean number of direct aftershocks; with classes, the growth of a generation."""
    law, options = likelihood.sample.law, likelihood.sample.options
    classes = likelihood.classes(theta)
    # simplETAS's alpha gives a ratio only under a largest magnitude.
    capped = options.max_magnitude is not None or "alpha" in likelihood.fixed
    if any(math.isinf(law_of(own).total) for own in classes):
        return math.inf
    offspring = [
        [
            share * own["K"] * law_of(own).total
            * law.mean_growth(own["alpha"], options.threshold, parent, capped)
            for own, share in zip(classes, likelihood.shares, strict=True)
        ]
        for parent in likelihood.ranges
    ]  # fmt: skip
    return (
        float(np.abs(np.linalg.eigvals(offspring)).max())
        if np.isfinite(offspring).all()
        else math.inf
    )


def caveats(likelihood: Likelihood, maximum: Maximum, spread: Floats, ratio: float) -> list[str]:
    size = len(likelihood.free)
    classes = likelihood.classes(maximum.theta)
    ends = [end for end in suffixes(len(classes)) for _ in range(size)] + ["", ""]
    names = np.array([name + end for name, end in zip(likelihood.names, ends, strict=False)])
    errors, found = np.sqrt(np.diag(spread)), []
    if not maximum.converged:
        found.append("The search did not converge: do not rely on these numbers.")
    for i in np.flatnonzero(maximum.on_bound & ~likelihood.is_fixed):
        value = from_theta(likelihood.names[i], maximum.theta[i])
        found.append(f"{names[i]} sits on its bound, {value:.3g}, so this is no proper maximum.")
    events = likelihood.sample.events
    repeats = len(events) - np.unique(events.points[1:], axis=1).shape[1]
    if repeats and min(own["D"] for own in classes) < 1e-8:
        found.append(
            f"{count(repeats, 'event')} had the very place of an earlier one, so the likelihood "
            "grows without end as D shrinks. Spread rounded places over their rounding interval."
        )
    if np.isnan(errors[~maximum.on_bound]).any():
        found.append("The likelihood is flat in some direction, so there are no standard errors.")
    elif (errors > VAGUE).any():
        found.append(f"The catalog hardly determines {', '.join(names[errors > VAGUE])}.")
    if ratio >= 1:
        slow = any(math.isinf(law_of(own).total) for own in classes)
        cause = f"its branching ratio is {number(ratio)}"
        if math.isinf(ratio):
            cause = "p is at most 1" if slow else "alpha is at least b ln 10"
        found.append(
            f"The model is supercritical ({cause}): over a long time its cascades explode."
            + " Fit with taper, which ends Omori's law." * slow
        )
    return found
