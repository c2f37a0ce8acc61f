import math
from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, ReconstructionKeywords
from quakescore.methods.branching.parents import parents_of
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Result
from quakescore.methods.shared.curves import too_few_events
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.models.aftershocks import Aftershocks
from quakescore.models.etas.fit import background_probabilities
from quakescore.models.fitted_intensity import FittedIntensity
from quakescore.support.arrays import Floats, Ints, draw, sum_by
from quakescore.support.edges import bin_of
from quakescore.support.records import Number, Numbers, Record
from quakescore.support.wording import number

STEP, LOWEST, BINS = 0.05, -12.0, 600  # of log(r^2/s)
MERGED = 10  # of those bins, to a point of the density
RADII = np.exp((LOWEST + STEP * np.arange(0, BINS + 1, MERGED)) / 2)
PROBES = 1500  # parents to a group, for the edge correction
FEWEST = 3.0  # offspring, to a point of the scale


class ReconstructionOptions(Options):
    magnitude_step: float = Field(0.25, ge=0.05, le=3, description="Width of the parents' bins.")


class Reconstructed(Record):
    name: str
    x: Numbers
    value: Numbers = Field(description="From the catalog.")
    model: Numbers
    support: Numbers = Field(description="The offspring, by probability, behind each value.")


class Reconstruction(Result):
    events: int
    alpha: Number = Field(None, description="The slope of the log productivity in magnitude.")
    gamma: Number = Field(None, description="The slope of the log scale in magnitude.")
    curves: list[Reconstructed] = Field(
        default_factory=list,
        description="Each has the catalog's `value`, the `model`'s, and the offspring that "
        "`support` it. Where p is at most 1, productivity counts the offspring within "
        "the window's length.",
    )


@dataclass
class _Sums:
    """Of the parent probabilities, for the offspring of one magnitude class."""

    by_parent: Floats
    by_distance: Floats  # parents' magnitude bins by bins of log(r^2/s)


def reconstruction(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ReconstructionKeywords],
) -> Reconstruction:
    """Do distance, productivity and scale follow the model's curves?

    Each is estimated anew from all pairs, weighted by the probability that the first triggered the
    second (Zhuang et al. 2004). The distance is standardised by the root of the parent's s.

    >>> import quakescore as q
    >>> catalog = q.simulate(q.example().forecast, null="clustered", seed=1)
    >>> q.reconstruction(q.fit_etas(catalog), catalog, seed=1).events
    325
    """
    return _reconstruction(forecast, catalog, reference, seed=seed, **options)


@method(
    "Stochastic reconstruction",
    function=reconstruction,
    work=lambda inputs, options: 10 * inputs.tally.used * inputs.fitted().effort,
)
def _reconstruction(
    inputs: FitInputs, options: ReconstructionOptions, rng: Generator
) -> Reconstruction:
    model = inputs.fitted()
    background = background_probabilities(model.own, model.parts)
    if refusal := too_few_events(int((1 - background).sum()), 5, model.expected):
        reason = "Fewer than five of the earthquakes are triggered, too few to reconstruct from."
        return Reconstruction(events=len(model.events), **refusal | {"summary": reason})
    magnitude, lowest = model.triggers.magnitude, inputs.fit.request.threshold
    group = bin_of(magnitude, np.arange(lowest, magnitude.max() + 1e-3, options.magnitude_step))
    groups = int(group.max()) + 1
    parts = [part for part in model.parts if isinstance(part, Aftershocks)]
    sums = {part: _Sums(np.zeros(len(magnitude)), np.zeros((groups, BINS))) for part in parts}
    for each in parents_of(model, background):
        class_sums = sums[each.part]
        class_sums.by_parent[each.source] += each.probability
        distance = ((np.log(each.r2 + 1e-300) - LOWEST) / STEP).clip(0, BINS - 1).astype(np.int64)
        class_sums.by_distance += sum_by(
            group[each.source] * BINS + distance, each.probability, groups * BINS
        ).reshape(-1, BINS)

    curves = []
    for k, (part, class_sums) in enumerate(sums.items()):
        within = _within(model, part, group, rng)
        estimates = [
            _distance(part, class_sums, within),
            *_productivity(model, part, class_sums, group, background),
            _scale(model, part, class_sums, group, within),
        ]
        suffix = f"_{k + 1}" if len(parts) > 1 else ""
        curves += [each.model_copy(update={"name": each.name + suffix}) for each in estimates]
    alpha, gamma = _slope(curves[1]), _slope(curves[4])
    summary = "Too few magnitudes have offspring to give the slopes of productivity and scale."
    if math.isfinite(alpha + gamma):
        fitted = [
            inputs.fit.parameters[name + "_1" * (len(parts) > 1)] or 0
            for name in ("alpha", "gamma")
        ]
        summary = (
            f"Reconstructed from the pairs, productivity grows as exp({number(alpha)} m) and the "
            f"scale as exp({number(gamma)} m); the model has {number(fitted[0])} and "
            f"{number(fitted[1])}{' in its first class' * (len(parts) > 1)}."
        )
    return Reconstruction(
        summary=summary, events=len(model.events), alpha=alpha, gamma=gamma, curves=curves
    )


def _within(model: FittedIntensity, part: Aftershocks, group: Ints, rng: Generator) -> Floats:
    """By group and distance: the offspring, times the share of that circle in the region."""
    counts, (_, x, y) = part.between(*model.span), part.centres
    shares = np.zeros((group.max() + 1, len(RADII) - 1))
    for number_of_group in np.unique(group[counts > 0]).tolist():
        parent = draw(counts * (group == number_of_group), PROBES, rng)[:, None]
        r = np.sqrt(part.s[parent] * RADII[1:] * RADII[:-1])
        angle = rng.uniform(0, 2 * np.pi, r.shape)
        inside = model.inside(x[parent] + r * np.cos(angle), y[parent] + r * np.sin(angle))
        shares[number_of_group] = counts[group == number_of_group].sum() * inside.mean(axis=0)
    return shares


def _shares(part: Aftershocks, shift: Floats) -> Floats:
    """Of the offspring between RADII, if log s is larger by each `shift`."""
    r2 = RADII**2 / np.exp(shift)[:, None]
    beyond = np.exp(-part.decay(r2)) * (1 if math.isinf(part.q) else 1 + r2)
    beyond[:, 0] = 1
    return -np.diff(beyond)


def _distance(part: Aftershocks, sums: _Sums, within: Floats) -> Reconstructed:
    """The density is 2r (q - 1)/(1 + r^2)^q, or r exp(-r^2/2); here its mean in each bin.

    Pairs are made up for those that fall outside the region.
    """
    pairs = sums.by_distance.sum(axis=0).reshape(-1, MERGED).sum(axis=1)
    shares, seen = _shares(part, np.zeros(1))[0], within.sum(axis=0)
    shown = (pairs > 0.05) & (seen > 0) & (RADII[:-1] > RADII[0]) & (RADII[1:] < RADII[-1])
    whole = pairs.sum() / max((shares * seen).sum(), 1e-300)
    return Reconstructed(
        name="distance",
        x=np.sqrt(RADII[1:] * RADII[:-1])[shown],
        value=pairs[shown] / (whole * seen * np.diff(RADII))[shown],
        model=(shares / np.diff(RADII))[shown],
        support=pairs[shown],
    )


def _productivity(
    model: FittedIntensity, part: Aftershocks, sums: _Sums, group: Ints, background: Floats
) -> list[Reconstructed]:
    """Offspring per tested event, made up for those outside the region or after the window.

    Where p <= 1 there is no end to them, and those within the window's length are counted.
    """
    tested, mass = model.tested, model.masses[model.parts.index(part)]
    days = part.law.log_lag(model.window.days)
    whole = part.law.total if math.isfinite(part.law.total) else part.law.between(0 * days, days)
    kappa, expected = (part.weight * whole)[tested], (part.between(*model.span) * mass)[tested]
    kinds = {"": np.ones(len(background)), "_background": background, "_triggered": 1 - background}
    curves = []
    for kind, weight in kinds.items():
        columns = (1, model.own.magnitude, kappa, sums.by_parent[tested], expected)
        n, m, ability, seen, due = (
            sum_by(group[tested], weight * c, len(sums.by_distance)) for c in columns
        )
        some = (n > 0.2) & (due > 0)
        x, productivity = m[some] / n[some], ability[some] / n[some]
        curves.append(
            Reconstructed(
                name=f"productivity{kind}",
                x=x,
                value=productivity * seen[some] / due[some],
                model=productivity,
                support=seen[some],
            )
        )
    return curves


def _scale(
    model: FittedIntensity, part: Aftershocks, sums: _Sums, group: Ints, within: Floats
) -> Reconstructed:
    """For each bin of the parents' magnitude, the s under which its pairs are likeliest."""
    log_r2 = LOWEST + STEP * (np.arange(BINS) + 0.5)
    shifts = np.arange(-4, 4, 0.02)
    log_density = -shifts[:, None] - part.decay(np.exp(log_r2 - shifts[:, None]))
    seen = np.einsum("gb,sb->gs", within, _shares(part, shifts))
    pairs = sums.by_distance.sum(axis=1, keepdims=True)
    likelihood = np.einsum("gb,sb->gs", sums.by_distance, log_density)
    likelihood -= pairs * np.log(seen + 1e-300)
    best = shifts[likelihood.argmax(axis=1)]
    n, m, log_s = (
        sum_by(group, sums.by_parent * column, len(best))
        for column in (1, model.triggers.magnitude, np.log(part.s))
    )
    some = n >= FEWEST
    scale = np.exp(log_s[some] / n[some])
    return Reconstructed(
        name="scale",
        x=m[some] / n[some],
        value=scale * np.exp(best[some]),
        model=scale,
        support=n[some],
    )


def _slope(curve: Reconstructed) -> float:
    some = curve.support >= FEWEST
    if some.sum() < 2:
        return math.nan
    weight = np.sqrt(curve.support[some])
    return float(np.polyfit(curve.x[some], np.log(curve.value[some]), 1, w=weight)[0])
