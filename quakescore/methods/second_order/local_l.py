from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import Units
from quakescore.keywords import CatalogLike, DistanceKeywords, ModelLike
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import DistanceOptions
from quakescore.methods.results import Border, Epicentres, Result
from quakescore.methods.second_order.distances import pair_sums, pair_work
from quakescore.methods.second_order.l_function import distance
from quakescore.methods.shared.curves import too_few_events
from quakescore.methods.shared.zero_rates import without_zero_rates
from quakescore.processes.simulation import simulated
from quakescore.statistics.monte_carlo import judge
from quakescore.statistics.points import Points
from quakescore.support.arrays import Floats
from quakescore.support.records import Number, Numbers
from quakescore.support.wording import place

DEFAULT_REACH = 0.2  # of the other methods' longest distance


class Shares(Epicentres):
    k: Numbers = Field(description="The event's part of the weighted K; they add up to it.")
    p_value: Numbers = Field(description="That any event of a simulated catalog has as much.")


class LocalL(Result):
    events: int
    units: Units
    r: Numbers = Field(
        description="The one distance that is mapped: the last of the option `r`, by default a "
        "fiftieth of the root of the area."
    )
    k: Number = Field(None, description="The weighted K there.")
    p_value: Number = None
    points: Shares
    border: Border


def local_l(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[DistanceKeywords],
) -> LocalL:
    """Where is the clustering that the forecast does not explain?

    Each earthquake's part of the weighted K at the last of `r`. The largest part is placed among
    the largest parts of simulated catalogs, so the p-values allow for looking everywhere.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.local_l(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _local_l(forecast, catalog, reference, seed=seed, **options)


@method("Local L-function", function=local_l, work=pair_work)
def _local_l(inputs: AnyInputs, options: DistanceOptions, rng: Generator) -> LocalL:
    model, warnings = without_zero_rates(inputs.under_null(options))
    pairs = pair_sums(model, options)
    pairs = replace(pairs, r=pairs.r[-1:] * (1 if options.r else DEFAULT_REACH))
    events, n = model.observed, len(model.events)

    def parts(points: Points) -> Floats:
        return pairs.by_point(points, model.weights(points))[:, 0] / model.area

    def largest(points: Points) -> Floats:
        most = np.zeros(len(points.sizes))
        np.maximum.at(most, points.pattern, parts(points))
        return most

    fields: Mapping[str, object] | None = too_few_events(n, 2, model.expected)
    k, p_values = np.full(n, np.nan), np.full(n, np.nan)
    if fields is None:
        k = parts(events)
        others = np.sort(simulated(model, largest, options.simulations, rng))
        p_values = (len(others) - np.searchsorted(others, k * (1 - 1e-11)) + 1) / (len(others) + 1)
        top, reach = k.argmax(), distance(pairs.r[0], model.units)
        verdict = judge(p_values[top], options.alpha, len(others))
        summary = f"No two earthquakes are within {reach} of each other."
        if k.any():
            how = {"rejected": "more than the forecast explains", "consistent": "as chance allows"}
            summary = (
                f"Within {reach}, the earthquakes cluster most near "
                f"{place(events.longitude[top], events.latitude[top])}, "
                f"{how.get(verdict, 'by too few simulations to judge')} (p = {p_values[top]:.3g})."
            )
        fields = {"verdict": verdict, "summary": summary, "k": k.sum(), "p_value": p_values[top]}
    points = Shares(**dict(Epicentres.of(model.events)), k=k, p_value=p_values)
    border = Border.of(model.region)
    return LocalL(
        events=n,
        units=model.units,
        r=pairs.r,
        points=points,
        border=border,
        warnings=warnings,
        **fields,
    )
