"""The information gain per earthquake, its intervals, and the sequences that it comes from."""

from typing import Any, ClassVar, TypeVar

import numpy as np
from pydantic import Field
from scipy.special import stdtrit

from quakescore.data.catalog import Catalog
from quakescore.methods.comparison.lead import Lead, lead_of
from quakescore.methods.comparison.log_ratios import (
    Comparison,
    decided_by_zeros,
    log_ratio,
    shared_fields,
    total,
)
from quakescore.methods.results import Event, event_at
from quakescore.methods.shared.count_inputs import CountInputs
from quakescore.methods.shared.same_events import SameEvents
from quakescore.seismicity.sequences import find_sequences
from quakescore.statistics.grouped_mean import without_each
from quakescore.statistics.sequence_test import ROUND_OFF, SequenceTest
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.records import Number, Numbers, Record
from quakescore.support.wording import count, number

LISTED = 10
NOTABLE = 0.25  # a share of the gain that the summary names


class SequenceGain(Record):
    largest: Event
    events: int
    gain: float = Field(description="Its part of `information_gain`; all parts add up to that.")
    share: Number = Field(description="That part over `information_gain`.")
    gain_without: Number = Field(description="`information_gain` if it had not occurred.")


class TTest(Comparison, Lead):
    per: ClassVar[str] = "earthquake"

    information_gain: Number = Field(None, description="Per earthquake, in natural log units.")
    interval: tuple[float, float] | None = Field(None, description="Of Rhoades et al.; too narrow.")
    count_aware_interval: tuple[float, float] | None = Field(
        None, description="For independent earthquakes."
    )
    sequence_interval: tuple[float, float] | None = Field(None, description="Gives the verdict.")
    sequences: int | None = None
    sequence_shares: list[SequenceGain] = Field(
        [],
        description="The ten of the largest parts. Each has its `largest` earthquake, its part "
        "`gain`, that as a `share`, and the `gain_without` it. The parts of all add "
        "up to the whole, so where some are negative a share can pass 1.",
    )
    gains: Numbers | None = Field(
        None,
        exclude_if=lambda gains: gains is None,
        description="For forecasts of counts, each sequence's. `events` are then sequences, and "
        "`bins` rows.",
    )


T = TypeVar("T", bound=TTest)


def gain_test(
    kind: type[T], compared: SameEvents, catalog: Catalog, alpha: float, counted: Ints | None = None
) -> T:
    """`counted` are one earthquake for each of whatever `kind.per` names; by default, all."""
    forecast, reference = pair = compared.sides
    fields, gains = shared_fields(compared), compared.gains
    counted = np.arange(len(forecast.events)) if counted is None else counted
    ratios = log_ratio(forecast.event_rates, reference.event_rates)[counted]
    n, excess = len(ratios), forecast.expected - reference.expected
    gain = (total(ratios) - excess) / n if n else None
    if decided := decided_by_zeros(pair):
        won = decided["verdict"] != "undetermined"
        return kind(information_gain=gain if won else None, settled=won, **fields, **decided)
    if gain is None or n < 2:
        summary = f"With {count(n, kind.per)} the information gain has no interval."
        return kind(
            verdict="undetermined", settled=False, summary=summary, information_gain=gain, **fields
        )

    sequences = find_sequences(forecast.events, history=catalog)
    present, label = np.unique(sequences.label[counted], return_inverse=True)
    mainshocks = forecast.events, sequences.largest(forecast.events.magnitude)[present]
    test, x = SequenceTest(ratios, label, excess), ratios if gains is None else gains
    interval = test.interval(alpha)
    shares, (lead, finding) = _shares(*mainshocks, label, x, gain), lead_of(test, alpha, kind.per)
    bounds = _in_brackets(interval, alpha)
    t = stdtrit(n - 1, 1 - alpha / 2)
    fixed_count = t * x.std(ddof=1) / np.sqrt(n)
    independent = t * np.sqrt(((x - gain) ** 2).sum()) / n
    return kind(
        summary=f"The information gain is {number(gain)} per {kind.per}{bounds}{finding}"
        + _largest_share(shares),
        information_gain=gain,
        interval=(gain - fixed_count, gain + fixed_count),
        count_aware_interval=(gain - independent, gain + independent),
        sequence_interval=interval,
        sequences=len(present),
        sequence_shares=shares,
        **lead,
        **fields,
    )


def _shares(
    events: Catalog, mainshocks: Ints, label: Ints, x: Floats, gain: float
) -> list[SequenceGain]:
    """One sequence is left out at a time, with the difference of the expected counts held fixed."""
    n, sizes, sums = len(x), np.bincount(label), sum_by(label, x, len(mainshocks))
    parts = (sums - sizes * (x.mean() - gain)) / n
    without = without_each(gain * n, sums, sizes) if len(sizes) > 1 else [None]
    return [
        SequenceGain(
            largest=event_at(events, mainshocks[i]),
            events=sizes[i],
            gain=parts[i],
            share=parts[i] / gain if abs(gain) > ROUND_OFF else None,
            gain_without=without[i],
        )
        for i in np.argsort(-np.abs(parts).round(12), kind="stable")[:LISTED]
    ]


def _largest_share(shares: list[SequenceGain]) -> str:
    first = shares[0]
    if len(shares) < 2 or first.share is None or abs(first.share) < NOTABLE:
        return ""
    if 0 < first.share <= 1:
        return f" One sequence, that of {first.largest}, gives {first.share:.0%} of it."
    return (
        f" Without the sequence of {first.largest} it would be {number(first.gain_without or 0)}."
    )


def by_sequence(gains: Floats) -> SequenceTest:
    """Of forecasts of counts, where each sequence has one gain."""
    return SequenceTest(gains, np.arange(len(gains)), 0.0)


def gain_by_sequence(gains: Floats, rows: int, alpha: float) -> TTest:
    """`gains` are each sequence's mean log ratio of the probabilities of its counts."""
    fields: dict[str, Any] = {"events": len(gains), "bins": rows, "sequences": len(gains)}
    if not len(gains):
        summary = "There is no row of both that can be tested."
        return TTest(verdict="undetermined", settled=False, summary=summary, **fields)
    test, gain = by_sequence(gains), float(gains.mean())
    interval, (lead, finding) = test.interval(alpha), lead_of(test, alpha, "sequence")
    return TTest(
        summary=f"The gain in log probability is {number(gain)} per row, over "
        f"{count(len(gains), 'sequence')}{_in_brackets(interval, alpha)}{finding}",
        information_gain=gain,
        sequence_interval=interval,
        gains=gains,
        **lead,
        **fields,
    )


def gain_on_rows(inputs: CountInputs, alpha: float) -> TTest:
    ours, theirs = inputs.pair
    own, other = theirs.log_scores(ours)
    return gain_by_sequence(other - own, len(ours), alpha)


def _in_brackets(interval: tuple[float, float] | None, alpha: float) -> str:
    bounds = " to ".join(map(number, interval or ()))
    return f" ({100 * (1 - alpha):g}% interval {bounds})" if interval else ""
