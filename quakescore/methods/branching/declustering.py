from datetime import datetime
from typing import Unpack

import numpy as np
from numpy.random import Generator
from pydantic import Field

from quakescore.data.grid import wrap
from quakescore.data.window import utc
from quakescore.keywords import CatalogLike, ModelLike, ScopeKeywords
from quakescore.methods.branching.parents import parents_of
from quakescore.methods.method import method
from quakescore.methods.options import Options
from quakescore.methods.results import Border, Boxes, Epicentres, Result
from quakescore.methods.shared.fit_inputs import FitInputs
from quakescore.models.etas.fit import background_probabilities
from quakescore.support.arrays import Ints
from quakescore.support.records import Counts, Number, Numbers
from quakescore.support.wording import count, number, place

BACKGROUND, UNTESTED = -1, -2


class Family(Epicentres):
    """A row per tested event. A parent is a row; -1 is none, and -2 a history or boundary event."""

    id: list[str]
    time: list[datetime]
    background_probability: Numbers
    likeliest_parent: Counts
    parent_probability: Numbers = Field(description="Of the likeliest parent.")
    parent: Counts = Field(description="In one family tree, drawn at random.")
    family: Counts = Field(description="The row of the first tested ancestor in that tree.")


class Maps(Boxes):
    background_rate: Numbers = Field(description="Earthquakes per km² and year.")
    clustering_coefficient: Numbers = Field(
        description="The triggered share of the expected count."
    )


class Declustering(Result):
    events: int
    background_events: float = Field(description="The sum of the background probabilities.")
    background_share: Number
    largest_family: int
    points: Family = Field(
        description="For each event, its `background_probability` and `likeliest_parent`; and its "
        "`parent` and `family` in one tree drawn at random. A parent is a row here; "
        "-1 is none, and -2 an event outside the window or the region."
    )
    maps: Maps = Field(
        description="For each cell: `background_rate` per km² and year, and "
        "`clustering_coefficient`, the triggered share of its expected count."
    )
    border: Border


def declustering(
    forecast: ModelLike,
    catalog: CatalogLike,
    reference: ModelLike | None = None,
    *,
    seed: int | None = None,
    **options: Unpack[ScopeKeywords],
) -> Declustering:
    """Which earthquakes are background, and which earlier one triggered each of the others?

    An event is background with probability mu/lambda, and the child of event i with that event's
    share of lambda. The clustering coefficient is 1 - mu/Lambda (Zhuang et al. 2004).

    >>> import quakescore as q
    >>> catalog = q.simulate(q.example().forecast, null="clustered", seed=1)
    >>> q.declustering(q.fit_etas(catalog), catalog, seed=1).events
    325
    """
    return _declustering(forecast, catalog, reference, seed=seed, **options)


@method("Stochastic declustering", function=declustering)
def _declustering(inputs: FitInputs, options: Options, rng: Generator) -> Declustering:
    model = inputs.fitted()
    n = len(model.events)
    background = background_probabilities(model.own, model.parts)
    row = np.append(np.where(model.tested, np.cumsum(model.tested) - 1, UNTESTED), BACKGROUND)
    likeliest, parent, chance = np.full(n, -1), np.full(n, -1), np.zeros(n)
    drawn = rng.random(n) - background
    for each in parents_of(model, background):
        if each.probability.any():
            i = each.event
            likeliest[i] = each.source[each.own.argmax()]
            chance[i] = each.own.max()
            if drawn[i] >= 0:
                parent[i] = each.source[
                    np.searchsorted(np.cumsum(each.probability[:-1]), drawn[i], "right")
                ]
    family = _first_ancestors(row[parent])
    sizes = np.bincount(family)

    summary = "There is no earthquake to decluster."
    if n:
        top = np.flatnonzero(family == sizes.argmax())
        main = top[model.events.magnitude[top].argmax()]
        summary = (
            f"About {number(background.sum())} of {count(n, 'earthquake')} are background; the "
            f"largest family in the drawn tree has {sizes.max():,}, about the "
            f"M{model.events.magnitude[main]:g} of {utc(model.events.time[main]).date()} at "
            f"{place(model.events.longitude[main], model.events.latitude[main])}."
        )
    steady = model.by_part[model.is_background].sum(axis=0)
    totals = np.where(model.cell_totals > 0, model.cell_totals, np.nan)
    west, east, south, north = model.region.sides
    return Declustering(
        summary=summary,
        events=n,
        background_events=background.sum(),
        background_share=background.mean() if n else None,
        largest_family=sizes.max(initial=0),
        points=Family(
            **dict(Epicentres.of(model.events)),
            id=model.events.id.tolist(),
            time=list(map(utc, model.events.time)),
            background_probability=background,
            likeliest_parent=row[likeliest],
            parent_probability=chance,
            parent=row[parent],
            family=family,
        ),
        maps=Maps(
            lon_min=wrap(west),
            lon_max=wrap(west) + (east - west),
            lat_min=south,
            lat_max=north,
            background_rate=steady / model.cell_areas * 365.25 / model.window.days,
            clustering_coefficient=1 - steady / totals,
        ),
        border=Border.of(model.region),
    )


def _first_ancestors(parent: Ints) -> Ints:
    family = np.arange(len(parent))
    for child in np.flatnonzero(parent >= 0):  # a parent comes before its children
        family[child] = family[parent[child]]
    return family
