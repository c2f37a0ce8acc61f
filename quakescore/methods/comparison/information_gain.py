"""The information gain per earthquake, its intervals, and the sequences that it comes from."""

from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from pydantic import Field
from scipy.special import stdtrit

from quakescore.data.catalog import Catalog
from quakescore.methods.comparison.log_ratios import (
    AtEvents,
    Comparison,
    log_ratio,
    settled_by_zeros,
    shared_fields,
    total,
)
from quakescore.methods.inputs import Inputs
from quakescore.methods.results import Event, event_at
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics.grouped_mean import jackknife_half_width, without_each
from quakescore.statistics.monte_carlo import Verdict
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.records import Number, Record
from quakescore.support.wording import count, number

ROUND_OFF = 1e-12
LEAST_SEQUENCES = 4
LISTED = 10
NOTABLE = 0.25  # a share of the gain that the summary names


class SequenceGain(Record):
    largest: Event
    events: int
    gain: float = Field(description="Its part of `information_gain`; all parts add up to that.")
    share: Number = Field(description="That part over `information_gain`.")
    gain_without: Number = Field(description="`information_gain` if it had not occurred.")


class TTest(Comparison):
    per: ClassVar[str] = "earthquake"

    information_gain: Number = Field(None, description="Per earthquake, in natural log units.")
    interval: tuple[float, float] | None = Field(None, description="Of Rhoades et al.; too narrow.")
    count_aware_interval: tuple[float, float] | None = Field(
        None, description="For independent earthquakes."
    )
    sequence_interval: tuple[float, float] | None = Field(None, description="Gives the verdict.")
    sequences: int | None = None
    sequence_shares: list[SequenceGain] = Field([], description="Those of the largest parts.")


T = TypeVar("T", bound=TTest)


def gain_test(kind: type[T], inputs: Inputs, counted: Ints, alpha: float) -> T:
    """`counted` are the earthquakes, or one of them for each of whatever `kind.per` names."""
    return gain_between(kind, inputs.pair, counted, alpha, shared_fields(inputs))


def gain_between(
    kind: type[T],
    pair: Sequence[AtEvents],
    counted: Ints,
    alpha: float,
    fields: dict[str, Any],
    gains: Floats | None = None,
) -> T:
    """`gains` are for a model that says how much of its expected count goes with each event."""
    forecast, reference = pair
    x = log_ratio(forecast.event_rates, reference.event_rates)[counted] if gains is None else gains
    n, excess = len(x), forecast.expected - reference.expected if gains is None else 0
    gain = (total(x) - excess) / n if n else None
    if settled := settled_by_zeros(pair):
        known = None if settled["verdict"] == "undetermined" else gain
        return kind(information_gain=known, **fields, **settled)
    if gain is None or n < 2:
        summary = f"With {count(n, kind.per)} the information gain has no interval."
        return kind(verdict="undetermined", summary=summary, information_gain=gain, **fields)

    t = stdtrit(n - 1, 1 - alpha / 2)
    fixed_count = t * x.std(ddof=1) / np.sqrt(n)
    independent = t * np.sqrt(((x - gain) ** 2).sum()) / n
    fields |= _by_sequence(forecast.events, counted, x, gain, alpha)
    verdict, finding = _judged(gain, fields["sequence_interval"], fields["sequences"], alpha)
    return kind(
        verdict=verdict,
        summary=f"The information gain is {number(gain)} per {kind.per}{finding}."
        + _largest_share(fields["sequence_shares"]),
        information_gain=gain,
        interval=(gain - fixed_count, gain + fixed_count),
        count_aware_interval=(gain - independent, gain + independent),
        **fields,
    )


def _by_sequence(
    events: Catalog, counted: Ints, x: Floats, gain: float, alpha: float
) -> dict[str, Any]:
    """One sequence is left out at a time, with the difference of the expected counts held fixed."""
    found = find_sequences(events)
    present, label = np.unique(found.label[counted], return_inverse=True)
    n, sizes, sums = len(x), np.bincount(label), sum_by(label, x, len(present))
    parts = (sums - sizes * (x.mean() - gain)) / n
    without = without_each(gain * n, sums, sizes) if len(sizes) > 1 else [None]
    mainshocks, interval = found.largest(events.magnitude)[present], None
    if len(sizes) >= LEAST_SEQUENCES:
        half = jackknife_half_width(gain * n, sums, sizes, alpha)
        interval = gain - half, gain + half
    shares = [
        SequenceGain(
            largest=event_at(events, mainshocks[i]),
            events=sizes[i],
            gain=parts[i],
            share=parts[i] / gain if abs(gain) > ROUND_OFF else None,
            gain_without=without[i],
        )
        for i in np.argsort(-np.abs(parts).round(12), kind="stable")[:LISTED]
    ]
    return {"sequence_interval": interval, "sequences": len(sizes), "sequence_shares": shares}


def _judged(
    gain: float, interval: tuple[float, float] | None, sequences: int, alpha: float
) -> tuple[Verdict, str]:
    if interval is None:
        return "undetermined", f", but {count(sequences, 'sequence')} cannot give it an interval"
    low, high = interval
    bounds = f" ({100 * (1 - alpha):g}% interval {number(low)} to {number(high)})"
    if low <= ROUND_OFF and high >= -ROUND_OFF:
        return "undetermined", f"{bounds}, so neither forecast is shown to be better"
    verdict: Verdict = "better" if gain > 0 else "worse"
    return verdict, f"{bounds}, so the forecast is {verdict}"


def _largest_share(shares: list[SequenceGain]) -> str:
    first = shares[0]
    if len(shares) < 2 or first.share is None or abs(first.share) < NOTABLE:
        return ""
    if 0 < first.share <= 1:
        return f" One sequence, that of {first.largest}, gives {first.share:.0%} of it."
    return (
        f" Without the sequence of {first.largest} it would be {number(first.gain_without or 0)}."
    )
