"""Extending a forecast to lower magnitudes."""

from collections.abc import Sequence
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from quakescore.data.forecast import Forecast
from quakescore.data.grid import Bbox, Grid
from quakescore.data.series import Series, map_members, with_rates
from quakescore.errors import InputError
from quakescore.support.arrays import Bools, Floats, frozen


class Zone(BaseModel):
    """A box (west, south, east, north) whose cells have a b-value of their own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    bbox: Bbox
    b_value: float = Field(gt=0, le=5)

    def holds(self, grid: Grid) -> Bools:
        """Whether each cell's centre is in the box."""
        west, south, east, north = self.bbox
        longitude, latitude = grid.centres
        within = (longitude - west) % 360 < ((east - west) % 360 or 360)
        return within & (latitude >= south) & (latitude < north)


F = TypeVar("F", Forecast, Series)


def extrapolate(
    forecast: F,
    min_magnitude: float,
    *,
    b_value: float = 1.0,
    corner_magnitude: float | None = None,
    zones: Sequence[Zone] = (),
    name: str | None = None,
) -> F:
    """Add bins under a forecast's own, down to `min_magnitude`.

    Each cell's total is extended by the tapered Gutenberg-Richter survival function

        S(m) = 10^(-b (m - m0)) exp(10^(1.5 (m0 - mc)) - 10^(1.5 (m - mc)))

    with m0 the old lower edge and mc the corner magnitude (no taper without one). A later zone wins
    over an earlier one. New bins are masked where the cell's lowest bin is.
    """
    if with_rates(forecast).simulated:
        raise InputError("simulated catalogs cannot be extrapolated; simulate the smaller events")
    name = name or f"{forecast.name} from M{min_magnitude:g}"
    if isinstance(forecast, Series):
        law: dict[str, Any] = {
            "b_value": b_value,
            "corner_magnitude": corner_magnitude,
            "zones": zones,
        }
        extended = map_members(forecast, lambda each: extrapolate(each, min_magnitude, **law), name)
        return cast(F, extended)
    lowest = forecast.magnitudes[0]
    if not 0 < b_value <= 5:
        raise InputError("b_value must be above 0 and at most 5")
    if corner_magnitude is not None and not corner_magnitude > lowest:
        raise InputError(f"corner_magnitude must be above the forecast's lower edge, {lowest:g}")
    new_edges = _edges_down_to(min_magnitude, forecast.magnitudes)

    b = np.full(len(forecast.grid), b_value)
    for zone in zones:
        inside = zone.holds(forecast.grid)
        if not inside.any():
            raise InputError(f"the zone {list(zone.bbox)} holds no cell's centre")
        b[inside] = zone.b_value
    survival = 10 ** (-b[:, None] * (new_edges - lowest))
    if corner_magnitude is not None:
        moment = 10 ** (1.5 * (new_edges - corner_magnitude))
        survival *= np.exp(moment[-1] - moment)

    covered = forecast.covered
    totals = forecast.rates.sum(axis=1, where=True if covered is None else covered)
    added = totals[:, None] * -np.diff(survival, axis=1)
    if covered is not None:
        covered = np.hstack((np.repeat(covered[:, :1], added.shape[1], axis=1), covered))
    return Forecast(
        forecast.grid,
        np.concatenate((new_edges[:-1], forecast.magnitudes)),
        frozen(np.hstack((added, forecast.rates))),
        forecast.window,
        covered=covered,
        depth=forecast.depth,
        name=name,
    )


def _edges_down_to(min_magnitude: float, magnitudes: Floats) -> Floats:
    """From `min_magnitude` up to the old lower edge, as wide as the lowest bin."""
    lowest = magnitudes[0]
    if not -5 <= min_magnitude < lowest - 1e-6:
        raise InputError(f"min_magnitude must be under the forecast's {lowest:g}, and at least -5")
    width = magnitudes[1] - lowest if len(magnitudes) > 1 else 0.1
    bins = (lowest - min_magnitude) / width
    if abs(bins - round(bins)) > 1e-4 or bins > 1000:
        raise InputError(
            f"min_magnitude {min_magnitude:g} is not a whole number of bins of {width:g} "
            f"(at most 1,000) under {lowest:g}"
        )
    return np.asarray(lowest - width * np.arange(round(bins), -1, -1), np.float64)
