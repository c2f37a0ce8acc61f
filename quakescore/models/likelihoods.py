"""A fit's likelihood at each earthquake, in the units of the `etas` package."""

import numpy as np

from quakescore.data.catalog import Catalog
from quakescore.data.event_likelihoods import EventLikelihoods
from quakescore.data.grid import EARTH_RADIUS
from quakescore.data.window import When, Window, as_numpy
from quakescore.errors import InputError
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import CatalogLike, ModelLike
from quakescore.models.cascades import before
from quakescore.models.fit import Fit
from quakescore.models.kinds import as_fit
from quakescore.models.sample import Events


def event_likelihoods(
    fit: ModelLike, catalog: CatalogLike, *, start: When | None = None, end: When | None = None
) -> EventLikelihoods:
    """The table of the fit's likelihoods, each given the events before. Default: its own period.

    >>> import quakescore as q
    >>> catalog = q.example().catalog
    >>> q.event_likelihoods(q.fit_kernel(catalog), catalog).kind
    'likelihoods'
    """
    return likelihoods_of(as_fit(fit), as_catalog(catalog), start, end)


def likelihoods_of(
    fit: Fit, catalog: Catalog, start: When | None, end: When | None
) -> EventLikelihoods:
    asked, region = fit.request, fit.request.region
    window = Window(start or asked.window.start, end or asked.window.end)
    before(fit, None, window)
    triggers, used = fit.triggers(catalog, window)
    events = catalog.take(used & region.holds(catalog.longitude, catalog.latitude))
    tested = events.time >= as_numpy(window.start)
    if not tested.any():
        raise InputError(f"the catalog has no earthquake in the fit's region in {window}")
    own, values = Events.of(events.take(tested), asked), np.zeros((3, len(events)))
    for part in fit.parts(triggers):
        masses = part.masses(region.edges)
        so_far = part.running_total(fit.day(window.start), own.time, masses)
        values[:, tested] += (
            part.rate(own.points),
            part.in_time(own.time, masses),
            np.diff(so_far, prepend=0),
        )
    # The plane's square degree, where each event is, in km².
    km2 = np.radians(EARTH_RADIUS) ** 2 * np.cos(np.radians(events.latitude)) / region.cosine
    return EventLikelihoods(
        events.time,
        events.longitude,
        events.latitude,
        events.magnitude,
        lambd=values[0] / km2,
        lambd_star=values[1],
        int_lambd=values[2].clip(0),
        start=window.start,
        end=window.end,
        min_magnitude=asked.threshold,
        region=region.as_geojson(),
        name=fit.name,
    )
