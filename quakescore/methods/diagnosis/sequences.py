from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.keywords import CatalogLike, ModelLike, SequenceKeywords
from quakescore.methods.inputs import AnyInputs
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Border, Epicentres, Event, Result, event_at
from quakescore.seismicity.sequences import THRESHOLD, find_sequences
from quakescore.support.records import Counts, Numbers, Record
from quakescore.support.wording import count

LISTED = 10


class SequenceOptions(Options):
    threshold: float = Field(THRESHOLD, gt=0, le=1, description="The largest eta of a link.")


class LinkedEvents(Epicentres):
    day: Numbers = Field(description="From the window's start.")
    sequence: Counts
    parent: Counts = Field(description="The row that it is linked to, from 0; or -1.")


class Sequence(Record):
    largest: Event
    events: int


class CatalogSequences(Result):
    events: int
    sequences: int
    largest_sequences: list[Sequence] = Field(description="The ten longest.")
    points: LinkedEvents = Field(
        description="Each earthquake's `sequence` and `parent`, which is -1 for none, or for one "
        "before the window."
    )
    border: Border


def sequences(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[SequenceKeywords],
) -> CatalogSequences:
    """Which of the tested earthquakes belong together?

    Each is linked to the earlier one with the least eta = years x (km + 0.5)^1.6 x 10^(-m), if that
    is under the threshold (Zaliapin and Ben-Zion 2013). A sequence is a linked set. The aftershocks
    of an earthquake before the window are one sequence.

    >>> import quakescore as q
    >>> forecast, catalog, _ = q.example()
    >>> q.sequences(forecast, catalog).events
    273
    """
    return _sequences(forecast, catalog, reference, seed=seed, **options)


@method("Sequences", function=sequences, judges="catalog")
def _sequences(inputs: AnyInputs, options: SequenceOptions, rng: Generator) -> CatalogSequences:
    model = inputs.intensity()
    events = model.events
    linked = find_sequences(events, options.threshold, inputs.catalog)
    mainshocks = linked.largest(events.magnitude)
    largest = [
        Sequence(largest=event_at(events, mainshocks[i]), events=linked.sizes[i])
        for i in np.argsort(-linked.sizes, kind="stable")[:LISTED]
        if linked.sizes[i] > 1
    ]
    summary = f"{count(len(events), 'earthquake')} in {count(len(linked), 'sequence')}"
    if largest:
        summary += f"; the longest, with {largest[0].events:,}, is that of {largest[0].largest}"
    return CatalogSequences(
        summary=f"{summary}.",
        events=len(events),
        sequences=len(linked),
        largest_sequences=largest,
        points=LinkedEvents(
            **dict(Epicentres.of(events)),
            day=model.window.days_to(events.time),
            sequence=linked.label,
            parent=linked.parent,
        ),
        border=Border.of(model.region),
    )
