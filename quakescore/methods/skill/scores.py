import math

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.methods.comparison.log_ratios import log_ratio
from quakescore.methods.fit_inputs import FitInputs
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import (
    TOO_FEW_CATALOGS,
    Event,
    Result,
    named_events,
    zero_rate_summary,
)
from quakescore.scope.binned import Binned
from quakescore.statistics.poisson_likelihood import log_likelihood
from quakescore.support.arrays import Floats, log
from quakescore.support.records import Number, Numbers
from quakescore.support.wording import number


class ScoreOptions(Options):
    k: int | None = Field(
        None,
        ge=0,
        le=10**9,
        description="Parameters fitted to this catalog. Default: 0, or a fit's.",
    )


class Scores(Result):
    events: int
    k: int = 0
    log_likelihood: Number = None
    aic: Number = None
    bic: Number = None
    information_gain: Number = Field(None, description="Per earthquake, over a uniform forecast.")
    gains: Numbers | None = Field(None, description="Of each earthquake, in time order.")
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")


@method("Scores")
def scores(inputs: AnyInputs, options: ScoreOptions, rng: Generator) -> Scores:
    """What are the forecast's log-likelihood, information criteria and gain over a uniform one?

    AIC = -2 log L + 2k and BIC = -2 log L + k log n. The uniform forecast has the same expected
    count in each magnitude bin, spread evenly over the tested area and time.
    """
    if isinstance(inputs, FitInputs):
        return _of_fit(inputs, options)
    assert isinstance(inputs, Inputs)
    bins, n = inputs.bins, len(inputs.bins.events)
    impossible = named_events(bins.events, bins.event_rates == 0)
    if impossible and bins.simulated:
        summary = f"{zero_rate_summary(impossible)}, {TOO_FEW_CATALOGS}."
        return Scores(
            verdict="undetermined", summary=summary, events=n, zero_rate_events=impossible
        )

    score = log_likelihood(bins.event_rates, bins.bin, bins.expected)
    gains = np.where(
        bins.event_rates > 0, log_ratio(bins.event_rates, _uniform_rates(bins)), -np.inf
    )
    return _scores(score, gains, options.k or 0, impossible)


def _of_fit(inputs: FitInputs, options: ScoreOptions) -> Scores:
    """In days and square degrees of the fit's plane, as its own log-likelihood is."""
    model, fit = inputs.fitted("degrees"), inputs.fit
    rates = (
        model.observed.intensity * model.class_factors / (model.plane.cosine * model.window.days)
    )
    uniform = model.expected / (model.area * model.plane.cosine * model.window.days)
    k = (fit.parameter_count or 0) if inputs.in_sample else 0
    return _scores(
        log(rates).sum() - model.expected,
        log(rates / uniform),
        k if options.k is None else options.k,
        named_events(model.events, rates == 0),
    )


def _scores(score: float, gains: Floats, k: int, impossible: list[Event]) -> Scores:
    n = len(gains)
    summary = f"The log-likelihood is {number(score)}, with no earthquake to gain information from."
    if impossible:
        summary = f"{zero_rate_summary(impossible)}, so the log-likelihood is minus infinity."
    elif n:
        gain = f"{number(gains.mean())} per earthquake over a uniform forecast"
        summary = f"The log-likelihood is {number(score)}, a gain of {gain}."
    return Scores(
        summary=summary,
        events=n,
        k=k,
        log_likelihood=score,
        aic=-2 * score + 2 * k,
        bic=-2 * score + k * math.log(n) if n else None,
        information_gain=gains.mean() if n else None,
        gains=gains,
        zero_rate_events=impossible,
    )


def _uniform_rates(bins: Binned) -> Floats:
    """The uniform forecast's rate in each event's bin."""
    layout, chosen = bins.layout, bins.selection
    areas = layout.grid.areas()
    days = np.array([step.window.days for step in layout.steps])
    exposure = np.zeros(len(layout.magnitudes))
    for step, length in enumerate(days):
        covered = layout.covered(step)
        exposure += length * (areas.sum() if covered is None else np.einsum("i,ij", areas, covered))
    own = areas[chosen.cell] * days[chosen.step]
    return bins.by_magnitude.sum(axis=0)[chosen.magnitude] * own / exposure[chosen.magnitude]
