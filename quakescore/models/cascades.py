"""Simulating from a fit, generation by generation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.random import Generator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import wrap
from quakescore.data.window import Window, as_numpy
from quakescore.errors import InputError
from quakescore.models.fit import Fit
from quakescore.models.gutenberg_richter import EVERY
from quakescore.models.sample import Events
from quakescore.models.sources import Sources
from quakescore.support.arrays import Bools, Floats, Ints, draw
from quakescore.support.progress import checkpoint

MAX_EVENTS, STEPS = 20_000_000, 100
EXPLODES = (
    "the simulated cascades explode: the fit is supercritical, or the period too long; "
    "shorten it, or fit again with a lower max_magnitude"
)


@dataclass(frozen=True)
class Cascades:
    """The events of several catalogs, in the order of their generations."""

    events: Events
    catalog: Ints

    exploded: Bools  # for each catalog: whether it was cut off

    @classmethod
    def grow(
        cls,
        fit: Fit,
        given: Sequence[Sources],
        span: tuple[float, float],
        catalogs: int,
        rng: Generator,
        keep: Callable[[Floats, Floats], Bools] | None = None,
        most: float = np.inf,
    ) -> Self:
        """Events that `keep` refuses, by their x and y, have no offspring and are left out.

        A catalog stops growing once it has more than `most` events.
        """
        generations: list[Events] = []
        owners: list[Ints] = []
        parts, sizes = given, np.zeros(catalogs, np.int64)
        while not generations or len(generations[-1]):
            checkpoint()
            counts = [part.between(*span) for part in parts]
            if owners:
                counts = [each * (sizes <= most)[owners[-1]] for each in counts]
            scale = 1 if owners else catalogs
            if not sizes.sum() + scale * sum(each.sum() for each in counts) < MAX_EVENTS:
                raise InputError(
                    EXPLODES if owners else "too many events; ask for fewer simulations"
                )
            sources = [draw(each, rng.poisson(each.sum() * scale), rng) for each in counts]
            born = [_born(fit, *each, span, rng) for each in zip(parts, sources, strict=True)]
            events = Events.joined(fit.history.take(slice(0)), *born)
            parent = np.concatenate([np.zeros(0, np.int64), *sources])
            owner = owners[-1][parent] if owners else rng.integers(catalogs, size=len(parent))
            kept = keep(events.x, events.y) if keep else slice(None)
            generations.append(events.take(kept))
            owners.append(owner[kept])
            sizes += np.bincount(owners[-1], minlength=catalogs)
            parts = fit.triggered(generations[-1])
        return cls(Events.joined(*generations), np.concatenate(owners), sizes > most)


def _born(
    fit: Fit, part: Sources, source: Ints, span: tuple[float, float], rng: Generator
) -> Events:
    x, y = part.scatter(source, rng)
    magnitude = fit.magnitude_law.draw(len(source), part.magnitudes, rng)
    return Events(time=part.times(source, *span, rng), x=x, y=y, magnitude=magnitude)


def times_of(fit: Fit, days: Floats, window: Window) -> np.typing.NDArray[np.datetime64]:
    """Instants, kept inside the window that they were simulated for."""
    ticks = np.round(days * 86_400e6).astype("timedelta64[us]")
    last = as_numpy(window.end - timedelta(microseconds=1))
    return (as_numpy(fit.request.window.start) + ticks).clip(as_numpy(window.start), last)


def before(fit: Fit, catalog: Catalog | None, window: Window) -> Events:
    """The events up to the window's end, from the catalog or else from the fit."""
    if window.start < fit.request.window.start:
        raise InputError(f"the window {window} starts before the fit's, {fit.request.window}")
    return fit.history if catalog is None else fit.triggers(catalog, window)[0]


def check_size(events: float) -> None:
    if events > MAX_EVENTS:
        raise InputError(
            f"that period holds about {events:,.0f} earthquakes, and the limit is {MAX_EVENTS:,}; "
            "shorten it"
        )


def _check_growth(fit: Fit, span: tuple[float, float]) -> None:
    """Refuse at once a cascade that would explode, by its mean count in steps of time."""
    rng, region, size = np.random.default_rng(0), fit.request.region, 4000
    first = sum(part.between(*span).sum() for part in fit.independent()) / STEPS
    if first < 10 or not len(fit.history):  # a cascade of few earthquakes may well die out
        return
    places = fit.history.take(rng.integers(len(fit.history), size=size))
    magnitudes = fit.magnitude_law.draw(size, EVERY, rng)
    parents = Events(time=np.zeros(size), x=places.x, y=places.y, magnitude=magnitudes)
    lags = np.r_[0, np.arange(STEPS) + 0.5] * (span[1] - span[0]) / STEPS
    offspring, counts = np.zeros(STEPS), np.zeros(STEPS)
    for part in fit.triggered(parents):
        source = draw(part.between(0, lags[-1]), size, rng)
        stays = region.holds(*region.from_plane(*part.scatter(source, rng))).mean()
        offspring += [stays * part.between(*ends).mean() for ends in pairwise(lags)]
    for step in range(STEPS):
        later = counts[:step] @ offspring[step:0:-1]
        counts[step] = (first + later) / max(1 - offspring[0], 1e-3)
        if counts.sum() > 10 * MAX_EVENTS:  # far past it, as the mean is only rough
            raise InputError(EXPLODES)


def simulate_catalog(
    fit: Fit, catalog: Catalog | None, window: Window, rng: Generator, name: str
) -> Catalog:
    """The events in the fit's region, given those before the window."""
    region = fit.request.region
    span = (fit.day(window.start), fit.day(window.end))
    history = before(fit, catalog, window)
    check_size(fit.target_events * window.days / fit.request.window.days)
    _check_growth(fit, span)
    given = fit.parts(history.take(history.time < span[0]))
    events = Cascades.grow(
        fit, given, span, 1, rng, lambda x, y: region.holds(*region.from_plane(x, y))
    ).events.in_order()
    longitude, latitude = region.from_plane(events.x, events.y)
    return Catalog(
        times_of(fit, events.time, window),
        wrap(longitude),
        latitude,
        events.magnitude,
        id=[f"synthetic-{i + 1}" for i in range(len(events))],
        name=name,
        complete_until=window.end,
    )
