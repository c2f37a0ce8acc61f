from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.methods.comparison.information_gain import TTest, gain_between, gain_test
from quakescore.methods.comparison.log_ratios import Rated
from quakescore.methods.inputs import AnyInputs, Inputs
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.results import named_events
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.needs import REFERENCE
from quakescore.scope.matching import Matched


class TTestOptions(TestOptions):
    part: Literal["total", "temporal", "spatial"] = Field(
        "total",
        exclude_if=lambda part: part == "total",
        description="Of likelihoods per event: the gain in time alone, or in space alone.",
    )


def _check(inputs: AnyInputs, options: TTestOptions) -> None:
    if options.part != "total":
        raise InputError("t_test.part is for likelihoods per event")


def _check_likelihoods(inputs: LikelihoodInputs, options: TTestOptions) -> None:
    if inputs.reference is None and not inputs.table.area_km2 and options.part != "temporal":
        raise InputError(
            "t_test needs a reference. For the uniform baseline, read the table with its region or "
            "area_km2, or ask for part: temporal"
        )


def _part(side: Matched, part: str) -> Matched:
    if part == "spatial":
        shares = side.event_rates / np.where(side.daily_rates > 0, side.daily_rates, np.inf)
        return replace(side, event_rates=shares, integrals=0 * side.integrals)
    return replace(side, event_rates=side.daily_rates) if part == "temporal" else side


def _of_likelihoods(inputs: LikelihoodInputs, options: TTestOptions) -> TTest:
    """Each event's gain has its own part of the integrals, which then leaves with its sequence."""
    pair = inputs.pair
    with np.errstate(invalid="ignore"):
        gains = pair[0].log_likelihoods(options.part) - pair[1].log_likelihoods(options.part)
    pair = _part(pair[0], options.part), _part(pair[1], options.part)
    zeros = named_events(inputs.own.events, ~np.isfinite(gains))
    fields = {"events": len(gains), "bins": 0, "zero_rate_events": zeros}
    fields["warnings"] = inputs.baseline_note
    every = np.arange(len(gains))
    return gain_between(TTest, pair, inputs.catalog, every, options.alpha, fields, gains)


def _of_fit(inputs: FitInputs, alpha: float) -> TTest:
    pair = [
        Rated(each.events, rates, each.expected, False)
        for each, rates in zip(inputs.compared, inputs.compared_rates, strict=True)
    ]
    events, zero = pair[0].events, (pair[0].event_rates == 0) | (pair[1].event_rates == 0)
    fields = {"events": len(events), "bins": len(inputs.compared[0].region)}
    shared = fields | {"zero_rate_events": named_events(events, zero)}
    return gain_between(TTest, pair, inputs.catalog, np.arange(len(events)), alpha, shared)


@method(
    "T-test",
    REFERENCE,
    check=_check,
    precedence=1,
    on_likelihoods=_of_likelihoods,
    check_likelihoods=_check_likelihoods,
)
def t_test(inputs: AnyInputs, options: TTestOptions, rng: Generator) -> TTest:
    """How much information per earthquake does the forecast gain over the reference?

    With x the log rate ratios at the N events, g = (sum(x) - difference of expected counts)/N
    (Rhoades et al. 2011). The verdict comes from the empirical likelihood of the sequences' sums,
    which allows for aftershocks, for N being random, and for a sequence that has not come yet.
    """
    if isinstance(inputs, FitInputs):
        return _of_fit(inputs, options.alpha)
    assert isinstance(inputs, Inputs)
    return gain_test(TTest, inputs, np.arange(len(inputs.pair[0].events)), options.alpha)
