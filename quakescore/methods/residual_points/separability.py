from itertools import pairwise
from typing import Annotated, Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.keywords import CatalogLike, ModelLike, SeparabilityKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.methods.shared.curves import Curves, summary
from quakescore.processes.null import BinnedPoints
from quakescore.processes.simulation import batch_size, simulated
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.points import Points
from quakescore.statistics.time_sums import close_pairs
from quakescore.support.arrays import Floats, Ints
from quakescore.support.edges import bin_of, edge_at
from quakescore.support.parallel import in_batches

LAGS = 20


class SeparabilityOptions(CurveOptions):
    classes: list[float] | None = Field(
        None,
        min_length=1,
        max_length=12,
        description="Lower bin edges of the magnitude classes. Default: quartiles of the forecast.",
    )
    max_lag: Annotated[float, Field(ge=1e-6)] = Field(2, description="In expected events.")


def _check(inputs: AnyInputs, options: SeparabilityOptions) -> None:
    for edge in options.classes or ():
        if edge_at(edge, inputs.intensity().by_magnitude()[0]) is None:
            raise InputError(f"separability.classes: {edge:g} is not the edge of a tested bin")


class Separability(Curves):
    """The excess of close pairs by lag, for each class of magnitudes."""


def separability(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SeparabilityKeywords],
) -> Separability:
    """Do the earthquakes of some magnitudes cluster in time more than the forecast allows?

    Times are rescaled by each magnitude class's own rate. With k1 the pairs within a lag and k2
    their mean for as many uniform times, the curve is (k1 - k2)/sqrt(k2) (Schoenberg 2003).

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.separability(forecast, catalog, simulations=199, seed=1).verdict
    'consistent'
    """
    return _separability(forecast, catalog, reference, seed=seed, **options)


@method(
    "Separability",
    function=separability,
    check=_check,
    work=lambda inputs, options: 50 * options.simulations * inputs.tally.used,
)
def _separability(inputs: AnyInputs, options: SeparabilityOptions, rng: Generator) -> Separability:
    model = inputs.under_null(options)
    edges, table = model.by_magnitude()
    magnitude = bin_of(model.events.magnitude, edges)
    lags = options.max_lag * np.arange(1, LAGS + 1) / LAGS
    names, observed, others, classes = [], [], [], []
    for low, high in pairwise([*_classes(edges, table, options.classes), len(edges)]):
        by_span = table[:, low:high].sum(axis=1)
        times = model.elapsed(slice(low, high))[(magnitude >= low) & (magnitude < high)]
        if len(times) > 1 and by_span.any():
            names.append(
                f"M {edges[low]:g} " + (f"to {edges[high]:g}" if high < len(edges) else "and up")
            )
            ends = np.array([0, len(times)])
            observed.append(_excess(times / by_span.sum(), ends, lags / by_span.sum())[0])
            classes.append((low, high, by_span))
            if model.null is None:
                others.append(_uniform(len(times), lags / by_span.sum(), options.simulations, rng))
    if not names:
        reason = "No magnitude class has two earthquakes and a rate to rescale them by."
        return Separability(verdict="undetermined", summary=reason, events=len(model.events))

    def clustered(points: Points) -> Floats:
        assert isinstance(points, BinnedPoints)
        curves = []
        for low, high, by_span in classes:
            in_class = points.where((points.magnitude_bin >= low) & (points.magnitude_bin < high))
            times = model.accumulated(by_span, in_class.time) / by_span.sum()
            curves.append(_excess(times, in_class.offsets, lags / by_span.sum()))
        return np.hstack(curves)

    others = others or [simulated(model, clustered, options.simulations, rng)]
    envelope = Envelope.of(np.concatenate(observed), np.hstack(others), options.alpha)
    parts = envelope.split(len(names))
    over = [name for name, part in zip(names, parts, strict=True) if part.above(lags)]
    failed = f"The earthquakes of {', '.join(over)} cluster in time more than forecast"
    failed = failed if over else "Some earthquakes are more evenly spaced in time than forecast"
    return Separability(
        verdict=envelope.verdict,
        summary=summary(
            envelope, options, "No magnitude class clusters in time more than forecast", failed
        ),
        events=len(model.events),
        p_value=envelope.p_value,
        curves=[Curve.of(name, lags, part) for name, part in zip(names, parts, strict=True)],
    )


def _classes(edges: Floats, table: Floats, given: list[float] | None) -> list[int]:
    if given:
        return sorted({edge_at(edge, edges) or 0 for edge in given})
    below = np.cumsum(table.sum(axis=0)) - table.sum(axis=0)
    return sorted(
        {int(np.abs(below - share * table.sum()).argmin()) for share in (0, 0.25, 0.5, 0.75)}
    )


def _excess(times: Floats, offsets: Ints, lags: Floats) -> Floats:
    """For patterns of times from 0 to 1. One without a pair has no excess."""
    n, within = np.diff(offsets)[:, None], np.minimum(lags, 1)
    k1 = close_pairs(times, np.ones(len(times)), offsets, lags)
    k2 = n * (n - 1) / 2 * within * (2 - within)
    return (k1 - k2) / np.sqrt(np.where(n > 1, k2, 1))


def _uniform(n: int, lags: Floats, simulations: int, rng: Generator) -> Floats:
    def batch(which: range, stream: Generator) -> Floats:
        return _excess(stream.random(len(which) * n), n * np.arange(len(which) + 1), lags)

    return np.vstack(list(in_batches(batch, simulations, batch_size(n), rng)))
