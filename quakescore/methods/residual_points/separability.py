from itertools import pairwise
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.errors import InputError
from quakescore.methods.curves import Curves, summary
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import CurveOptions
from quakescore.processes.simulation import batch_size
from quakescore.statistics.envelope import Curve, Envelope
from quakescore.statistics.time_sums import close_pairs
from quakescore.support.arrays import Floats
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


@method(
    "Separability",
    check=_check,
    work=lambda inputs, options: 50 * options.simulations * inputs.tally.used,
)
def separability(inputs: AnyInputs, options: SeparabilityOptions, rng: Generator) -> Separability:
    """Do the earthquakes of some magnitudes cluster in time more than the forecast allows?

    Times are rescaled by each magnitude class's own rate. With k1 the pairs within a lag and k2
    their mean for as many uniform times, the curve is (k1 - k2)/sqrt(k2) (Schoenberg 2003).
    """
    model = inputs.intensity()
    edges, table = model.by_magnitude()
    magnitude = bin_of(model.events.magnitude, edges)
    lags = options.max_lag * np.arange(1, LAGS + 1) / LAGS
    names, observed, others = [], [], []
    for low, high in pairwise([*_classes(edges, table, options.classes), len(edges)]):
        by_span = table[:, low:high].sum(axis=1)
        times = model.elapsed(slice(low, high))[(magnitude >= low) & (magnitude < high)]
        if len(times) > 1 and by_span.any():
            names.append(
                f"M {edges[low]:g} " + (f"to {edges[high]:g}" if high < len(edges) else "and up")
            )
            observed.append(_excess(times[None] / by_span.sum(), lags / by_span.sum())[0])
            others.append(_uniform(len(times), lags / by_span.sum(), options.simulations, rng))
    if not names:
        reason = "No magnitude class has two earthquakes and a rate to rescale them by."
        return Separability(verdict="undetermined", summary=reason, events=len(model.events))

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


def _excess(times: Floats, lags: Floats) -> Floats:
    """For rows of times from 0 to 1."""
    rows, n = times.shape
    k1 = close_pairs(times.ravel(), np.ones(times.size), n * np.arange(rows + 1), lags)
    within = np.minimum(lags, 1)
    k2 = n * (n - 1) / 2 * within * (2 - within)
    return (k1 - k2) / np.sqrt(k2)


def _uniform(n: int, lags: Floats, simulations: int, rng: Generator) -> Floats:
    def batch(which: range, stream: Generator) -> Floats:
        return _excess(stream.random((len(which), n)), lags)

    return np.vstack(list(in_batches(batch, simulations, batch_size(n), rng)))
