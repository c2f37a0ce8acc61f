import math
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, ScoreKeywords
from quakescore.methods.comparison.log_ratios import log_ratio
from quakescore.methods.inputs import Inputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import (
    TOO_FEW_CATALOGS,
    Event,
    Result,
    named_events,
    zero_rate_summary,
)
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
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
    log_likelihood: Number = Field(
        None,
        description="As in the L-test. For a fit, that of the point process, in days and degrees.",
    )
    aic: Number = Field(None, description="-2 log L + 2k.")
    bic: Number = Field(None, description="-2 log L + k log n, for n earthquakes.")
    information_gain: Number = Field(None, description="Per earthquake, over a uniform forecast.")
    gains: Numbers | None = Field(None, description="Of each earthquake, in time order.")
    zero_rate_events: list[Event] = Field([], description="The first events of rate zero.")
    temporal: Number = Field(
        None, description="Of likelihoods per event: the mean of ln lambd_star - int_lambd."
    )
    spatial: Number = Field(None, description="And the mean of ln(lambd/lambd_star).")
    log_likelihoods: Numbers | None = Field(None, description="And that of each event.")


def scores(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ScoreKeywords],
) -> Scores:
    """What are the forecast's log-likelihood, information criteria and gain over a uniform one?

    AIC = -2 log L + 2k and BIC = -2 log L + k log n. The uniform forecast has the same expected
    count in each magnitude bin, spread evenly over the tested area and time.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> round(q.scores(forecast, catalog).information_gain, 1)
    1.0
    """
    return _scores(forecast, catalog, reference, seed=seed, **options)


@method("Scores", function=scores, every_window=True)
def _scores(inputs: Inputs, options: ScoreOptions, rng: Generator) -> Scores:
    every = inputs.every_bins
    rates, rows = (
        np.hstack(each)
        for each in zip(*((b.event_rates, b.selection.row) for b in every), strict=True)
    )
    impossible = named_events(
        inputs.catalog, np.isin(np.arange(len(inputs.catalog)), rows[rates == 0])
    )
    if impossible and inputs.forecast.simulated:
        summary = f"{zero_rate_summary(impossible)}, {TOO_FEW_CATALOGS}."
        return Scores(
            verdict="undetermined", summary=summary, events=len(rates), zero_rate_events=impossible
        )

    score = sum(log_likelihood(bins.event_rates, bins.bin, bins.expected) for bins in every)
    gains = np.where(rates > 0, log_ratio(rates, _uniform_rates(every)), -np.inf)
    result = _result(score, gains[np.argsort(rows, kind="stable")], options.k or 0, impossible)
    if len(every) == 1:
        return result
    warning = "The windows overlap, and an earthquake counts in each. So there is no AIC or BIC."
    return result.model_copy(update={"aic": None, "bic": None, "warnings": [warning]})


@_scores.variant()
def _of_likelihoods(inputs: LikelihoodInputs, options: ScoreOptions, rng: Generator) -> Scores:
    table, area = inputs.matched[0], inputs.table.area_km2
    total, temporal, spatial = map(table.log_likelihoods, ("total", "temporal", "spatial"))
    # As for any forecast, the uniform one has the same expected count.
    gains = log(table.event_rates * (area or 1) * inputs.covered.days / (table.expected or 1))
    result = _result(
        total.sum(), gains, options.k or 0, named_events(table.events, table.event_rates == 0)
    )
    summary = (
        f"The log-likelihood per earthquake is {number(total.mean(), 4)}: "
        f"{number(temporal.mean(), 4)} in time and {number(spatial.mean(), 4)} in space, "
        "with rates per day and km²."
    )
    fields = dict(result) | {"temporal": temporal.mean(), "spatial": spatial.mean()}
    fields |= {} if result.zero_rate_events else {"summary": summary}
    fields |= {} if area else {"gains": None, "information_gain": None}
    return Scores(**fields | {"log_likelihoods": total})


@_scores.variant()
def _of_fit(inputs: FitInputs, options: ScoreOptions, rng: Generator) -> Scores:
    """In days and square degrees of the fit's plane, as its own log-likelihood is."""
    model, fit = inputs.fitted("degrees"), inputs.fit
    rates = (
        model.observed.intensity * model.class_factors / (model.plane.cosine * model.window.days)
    )
    uniform = model.expected / (model.area * model.plane.cosine * model.window.days)
    k = (fit.parameter_count or 0) if inputs.in_sample else 0
    return _result(
        log(rates).sum() - model.expected,
        log(rates / uniform),
        k if options.k is None else options.k,
        named_events(model.events, rates == 0),
    )


def _result(score: float, gains: Floats, k: int, impossible: list[Event]) -> Scores:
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


def _uniform_rates(every: list[Binned]) -> Floats:
    """The uniform forecast's rate in each event's bin."""
    areas, volumes = every[0].layout.grid.areas(), []
    exposure = np.zeros(len(every[0].layout.magnitudes))
    for bins in every:
        days = np.array([step.window.days for step in bins.layout.steps])
        for step, length in enumerate(days):
            covered = bins.layout.covered(step)
            exposure += length * (
                areas.sum() if covered is None else np.einsum("i,ij", areas, covered)
            )
        volumes.append(areas[bins.selection.cell] * days[bins.selection.step])
    magnitude = np.hstack([bins.selection.magnitude for bins in every])
    expected = np.sum([bins.by_magnitude.sum(axis=0) for bins in every], axis=0)
    return expected[magnitude] * np.hstack(volumes) / exposure[magnitude]
