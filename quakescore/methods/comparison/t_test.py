from dataclasses import replace
from typing import Literal, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, TTestKeywords
from quakescore.methods.comparison.information_gain import TTest, gain_on_rows, gain_test
from quakescore.methods.method import method
from quakescore.methods.options import TestOptions
from quakescore.methods.shared.base_inputs import ModelInputs
from quakescore.methods.shared.count_inputs import CountInputs
from quakescore.methods.shared.likelihood_inputs import LikelihoodInputs
from quakescore.methods.shared.needs import REFERENCE
from quakescore.methods.shared.same_events import SameEvents
from quakescore.scope.matching import Matched


class TTestOptions(TestOptions):
    part: Literal["total", "temporal", "spatial"] = Field(
        "total",
        exclude_if=lambda part: part == "total",
        description="Of likelihoods per event: the gain in time alone, or in space alone.",
    )


def _check(inputs: ModelInputs, options: TTestOptions) -> None:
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


def t_test(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[TTestKeywords],
) -> TTest:
    """How much information per earthquake does the forecast gain over the reference?

    With x the log rate ratios at the N events, g = (sum(x) - difference of expected counts)/N
    (Rhoades et al. 2011). The verdict comes from the empirical likelihood of the sequences' sums,
    which allows for aftershocks, for N being random, and for a sequence that has not come yet.

    >>> import quakescore as q
    >>> forecast, catalog, reference = q.example()
    >>> q.t_test(forecast, catalog, reference).verdict
    'better'
    """
    return _t_test(forecast, catalog, reference, seed=seed, **options)


@method("T-test", REFERENCE, function=t_test, check=_check, precedence=1)
def _t_test(inputs: ModelInputs, options: TTestOptions, rng: Generator) -> TTest:
    return gain_test(TTest, inputs.compared, inputs.catalog, options.alpha)


@_t_test.variant(check=_check_likelihoods)
def _of_likelihoods(inputs: LikelihoodInputs, options: TTestOptions, rng: Generator) -> TTest:
    """Each event's gain has its own part of the integrals, which then leaves with its sequence."""
    ours, theirs = inputs.pair
    with np.errstate(invalid="ignore"):
        gains = ours.log_likelihoods(options.part) - theirs.log_likelihoods(options.part)
    sides = _part(ours, options.part), _part(theirs, options.part)
    compared = SameEvents(sides, warnings=inputs.baseline_note, gains=gains)
    return gain_test(TTest, compared, inputs.catalog, options.alpha)


@_t_test.variant(REFERENCE, check=_check)
def _of_counts(inputs: CountInputs, options: TTestOptions, rng: Generator) -> TTest:
    return gain_on_rows(inputs, options.alpha)
