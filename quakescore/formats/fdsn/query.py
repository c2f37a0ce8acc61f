"""What is asked of an FDSN event service."""

from typing import Self

from pydantic import Field, model_validator

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Bbox, wrap
from quakescore.data.window import Instant, Window
from quakescore.errors import Checked
from quakescore.formats.options import MagnitudeTypes
from quakescore.support import edges
from quakescore.support.arrays import Bools

ROUND_OFF = 1e-9


class Query(Checked):
    start: Instant
    end: Instant
    bbox: Bbox | None = Field(None, description="West, south, east, north. Across 180: 170 to 190.")
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    magnitude_types: MagnitudeTypes = None

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.window.end.year > 9000:
            raise ValueError("the window must end before the year 9000")
        low, high = self.min_magnitude, self.max_magnitude
        if low is not None and high is not None and high < low:
            raise ValueError("max_magnitude is under min_magnitude")
        return self

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    def boxes(self, margin: float = 0) -> list[dict[str, float]]:
        """All parameters but the times, for each request that it takes. They may cover more.

        `margin` widens the range of magnitudes.

        Servers disagree about longitudes from 180 on, so none is sent: a box across 180 is two
        that are open there. GeoNet reads -180 as 180, and so finds nothing in a very wide box.
        """
        limits = {"minmagnitude": (self.min_magnitude, -1), "maxmagnitude": (self.max_magnitude, 1)}
        shared = {
            k: round(m + side * margin, 9) for k, (m, side) in limits.items() if m is not None
        }
        sides: list[dict[str, float]] = [{}]
        if self.bbox:
            shared |= {"minlatitude": self.bbox[1], "maxlatitude": self.bbox[3]}
            west, width = self._longitudes()
            east = round(west + width, 10)
            if east > 180 and width <= 180:
                sides = [{"minlongitude": west}, {"maxlongitude": round(east - 360, 10)}]
            elif width <= 180:
                ends = {"minlongitude": west, "maxlongitude": east}
                sides = [{name: value for name, value in ends.items() if abs(value) < 180}]
        return [shared | side for side in sides]

    def holds(self, catalog: Catalog) -> Bools:
        west, width = self._longitudes()
        inside = (catalog.longitude - west + ROUND_OFF) % 360 <= width + 2 * ROUND_OFF
        # The ISC finds an event by any of its magnitudes.
        if self.min_magnitude is not None:
            inside &= edges.lifted(catalog.magnitude) >= self.min_magnitude
        if self.max_magnitude is not None:
            inside &= edges.lowered(catalog.magnitude) <= self.max_magnitude
        return inside & self.window.holds(catalog.time)

    def _longitudes(self) -> tuple[float, float]:
        """The west side, and the width."""
        west, _, east, _ = self.bbox or (-180, -90, 180, 90)
        return round(float(wrap(west)), 10), (east - west) % 360 or 360
