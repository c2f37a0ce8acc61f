"""A baseline forecast of the aftershocks of one earthquake."""

from contextlib import suppress
from datetime import datetime, timedelta
from itertools import product
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from pydantic import Field, field_validator

from quakescore.count_models.reasenberg_jones import reasenberg_jones
from quakescore.count_models.regimes import REGIMES, USUAL
from quakescore.count_models.sequence_etas import sequence_etas
from quakescore.count_models.sequence_so_far import SequenceSoFar
from quakescore.count_models.summing import RowOptions, in_python
from quakescore.data import regions
from quakescore.data.catalog import Catalog
from quakescore.data.count_forecast import CountForecast, CountRow
from quakescore.data.window import DAY, YEAR_DAYS, Instant, Window, as_numpy, short, utc
from quakescore.errors import InputError
from quakescore.formats.arguments import as_catalog
from quakescore.keywords import AftershockKeywords, CatalogLike, When
from quakescore.scope.catalog_coverage import long_quiet
from quakescore.seismicity.completeness import LEAST, complete_from
from quakescore.seismicity.rounding import step_of
from quakescore.support.arrays import Bools
from quakescore.support.docstrings import with_options
from quakescore.support.wording import count, place, quoted

NOTICE = "This is a research baseline, and no official advisory."
MODELS = {"etas": sequence_etas, "reasenberg_jones": reasenberg_jones}
SAME_TIME, MILLISECOND = timedelta(minutes=1), timedelta(milliseconds=1)
BACKGROUND_YEARS = 10
RegimeName = Annotated[str, Field(json_schema_extra={"enum": list(REGIMES)})]


class AftershockOptions(RowOptions):
    start: Instant | None = Field(
        None, description="Only earlier events are used. Default: the catalog's end."
    )
    region: regions.Region | None = Field(
        None, description="Default: the USGS's circle about the epicentre."
    )
    regime: RegimeName | None = Field(
        None, description=f"The USGS's tectonic regime. Default: {USUAL}, shallow active crust."
    )
    model: Literal["etas", "reasenberg_jones"] = Field(
        "etas", description="etas allows for aftershocks of aftershocks."
    )
    update: bool = Field(True, description="Learn from the sequence so far.")
    completeness: float | None = Field(
        None, ge=-5, le=10, description="The catalog's, in quiet times. Default: estimated."
    )

    @field_validator("regime")
    @classmethod
    def _is_known(cls, regime: str | None) -> str | None:
        if regime and regime.upper() not in REGIMES:
            raise ValueError(f"there are {', '.join(REGIMES)}")
        return regime and regime.upper()

    def forecast(self, catalog: Catalog, mainshock: When) -> CountForecast:
        quakes = catalog.take(catalog.is_earthquake)
        index = _find(quakes, mainshock, self.start)
        origin, magnitude = utc(quakes.time[index]), float(quakes.magnitude[index])
        start = self.start or catalog.complete_until or utc(catalog.time[-1]) + MILLISECOND
        start = max(start, origin + MILLISECOND) if start >= origin else start
        if start < origin:
            raise InputError(f"start, {short(start)}, is before the mainshock, {short(origin)}")
        if min(self.magnitudes) < magnitude - 8:
            raise InputError("magnitudes must be within 8 of the mainshock's")
        circle = _circle(quakes, index)
        area = self.region or circle
        inside = regions.holds(area, quakes.longitude, quakes.latitude)
        if not inside[index]:
            where = place(circle["longitude"], circle["latitude"])
            raise InputError(f"the mainshock, at {where}, is outside the region")
        earlier = quakes.time < as_numpy(start)
        until = min(start, max(catalog.complete_until or start, origin + MILLISECOND))
        known = self._so_far(quakes.take(earlier), inside[earlier], index, Window(origin, until))
        lag, regime = (start - origin) / DAY, self.regime or USUAL
        laws, parameters = MODELS[self.model](
            known,
            REGIMES[regime],
            lag,
            [lag + days for days in self.days],
            self.magnitudes,
            self.update,
        )
        later = known.magnitudes[known.days > 0]
        notes = [
            NOTICE,
            *[f"No regime was given, so that of shallow active crust, {USUAL}, is taken."]
            * (not self.regime),
        ]
        notes += _on_larger(quakes.take(earlier), index, inside[earlier])
        if not 0.5 < regions.area_of(area) / regions.area_of(circle) < 2:
            notes.append(
                f"The regime's counts are those of a circle of {circle['radius_km']:.0f} km, "
                "and are not scaled to the size of this region."
            )
        if self.update:
            notes += _on_learning(known, catalog, Window(origin, start))
        rows = [
            CountRow(window, m, law, area, start, magnitude)
            for (window, m), law in zip(
                product(self.windows(start), self.magnitudes), laws, strict=True
            )
        ]
        title = f"{self.model}, {'updated' if self.update else 'generic'}"
        about: dict[str, Any] = {
            "model": {
                "name": f"Quakescore: {title}, {regime}",
                "parameters": {k: round(v, 4) for k, v in parameters.items()},
            },
            "observations": [
                {"magnitude": m, "count": int((later >= m - 1e-6).sum())} for m in self.magnitudes
            ],
        }
        name = self.name or f"{title}: aftershocks of the M{magnitude:.1f} of {origin.date()}"
        return CountForecast(rows, name, notes, about)

    def _so_far(self, past: Catalog, inside: Bools, index: int, span: Window) -> SequenceSoFar:
        days, others = span.days_to(past.time), np.arange(len(past)) != index
        completeness = self.completeness
        if completeness is None:
            local = complete_from(past.magnitude[inside & (days > -BACKGROUND_YEARS * YEAR_DAYS)])
            completeness = local or complete_from(past.magnitude[-2000:]) or past.magnitude.min()
        step = step_of(past.magnitude[-2000:]) if len(past) >= LEAST else 0
        # The median year has no earlier sequence in it.
        years = np.arange(-int(min(-days[0] / YEAR_DAYS, BACKGROUND_YEARS)), 1) * YEAR_DAYS
        usual = days[inside & (past.magnitude >= completeness - 1e-6)]
        yearly = np.diff(np.searchsorted(usual, years))
        recent = inside & others & (days > -YEAR_DAYS)
        return SequenceSoFar(
            float(past.magnitude[index]),
            days[recent],
            past.magnitude[recent],
            span.days,
            float(completeness),
            min(step, 0.1),
            float(np.median(yearly)) / YEAR_DAYS if len(yearly) else 0,
        )


def _circle(quakes: Catalog, index: int) -> dict[str, float]:
    """The USGS's, about an epicentre."""
    radius = round(min(max(10 ** (0.69 * float(quakes.magnitude[index]) - 3.22), 10), 2000), 2)
    epicentre = {k: float(getattr(quakes, k)[index]) for k in ("longitude", "latitude")}
    return epicentre | {"radius_km": radius}


def _on_larger(past: Catalog, index: int, inside: Bools) -> list[str]:
    """A day that is off by one, as a local date may be, names an aftershock as the mainshock."""
    days = (past.time - past.time[index]) / np.timedelta64(1, "D")
    larger = np.flatnonzero((past.magnitude > past.magnitude[index]) & (days > -YEAR_DAYS))
    epicentre = past.longitude[[index]], past.latitude[[index]]
    for i in larger[np.argsort(-past.magnitude[larger], kind="stable")]:
        if inside[i] or regions.holds(_circle(past, i), *epicentre)[0]:
            when = short(utc(past.time[i]).replace(microsecond=0))
            return [
                f"The M{past.magnitude[index]:.1f} is not the largest of its sequence, so these "
                f"counts may be far too low. Name the M{past.magnitude[i]:.1f} of {when} as the "
                "mainshock."
            ]
    return []


def _on_learning(known: SequenceSoFar, catalog: Catalog, span: Window) -> list[str]:
    seen = len(known.counted(*known.pieces(by_mainshock_alone=False))[0])
    notes = [
        f"It learns from {count(seen, 'aftershock')} so far. The catalog is taken to be complete "
        f"from M {known.completeness:g}, except just after large earthquakes."
        if seen
        else "The catalog has no aftershock yet that is large enough to learn from."
    ]
    first, last = span.days_to(catalog.time[[0, -1]])
    if (
        catalog.complete_until is None
        and seen
        and span.days - last > long_quiet(last - first, len(catalog), span)
    ):
        notes.append(
            f"The catalog's last event is on {utc(catalog.time[-1]).date()}. If it ends there, "
            "state complete_until, or the quiet since then lowers the forecast."
        )
    return notes


def _find(quakes: Catalog, mainshock: When, start: datetime | None) -> int:
    """By its id, or as the largest within a minute of a time, or on a day."""
    near = np.flatnonzero(quakes.id == str(mainshock)) if str(mainshock) else np.zeros(0, np.int64)
    with suppress(InputError):
        if not len(near):
            when = utc(mainshock)
            is_day = "T" not in short(when)
            span = (
                Window(when, when + DAY) if is_day else Window(when - SAME_TIME, when + SAME_TIME)
            )
            near = np.flatnonzero(span.holds(quakes.time))
    if not len(near):
        raise InputError(
            f"mainshock: no earthquake has the id {quoted(mainshock)}, or is within a minute of "
            "such a time or on such a day"
        )
    known = near[quakes.time[near] <= as_numpy(start)] if start else near
    near = known if len(known) else near
    return int(near[quakes.magnitude[near].argmax()])


@with_options(AftershockOptions)
def aftershock_forecast(
    catalog: CatalogLike, mainshock: When, **options: Unpack[AftershockKeywords]
) -> CountForecast:
    """How many earthquakes will follow a mainshock: a research baseline, and no official advisory.

    `mainshock` is an id or a time. Nothing depends on a seed. `notes` says what was assumed.

    >>> import quakescore as q
    >>> alone = q.Catalog(["2025-07-16T20:37"], [-160.5], [54.5], [7.3])
    >>> made = q.aftershock_forecast(alone, "2025-07-16T20:37", start="2025-07-16T20:50",
    ...                              regime="SZ-ONSHORE", model="reasenberg_jones", update=False)
    >>> made.to_frame()["median"].to_list()[:3]
    [241, 24, 2]
    """
    return AftershockOptions.parse(in_python(options)).forecast(as_catalog(catalog), mainshock)
