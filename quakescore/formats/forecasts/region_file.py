"""A region as a file of its cells' centres."""

import numpy as np

from quakescore.data.grid import Grid
from quakescore.errors import InputError
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts.cells import from_points
from quakescore.formats.format import Upload
from quakescore.formats.options import ForecastOptions
from quakescore.formats.source import Source
from quakescore.formats.tables.coordinate_order import latitude_is_first
from quakescore.formats.tables.table import watch_repeats


def read_region(source: Source, options: ForecastOptions) -> Grid:

    try:
        upload = Upload(source, options.model_copy(update={"columns": {}}))
        table, faults = upload.table, Faults()
        named = table.has("longitude", "latitude")
        if table.shape.width != 2 and not named:
            raise InputError("a row must be a longitude and a latitude", table.shape.first_line)
        roles = table.find("longitude", "latitude") if named else {"longitude": 0, "latitude": 1}
        found = table.read(roles, {}, faults, source.limits.check_bins, watch=watch_repeats(*roles))
        x, y = found.numbers["longitude"], found.numbers["latitude"]
        if not named and latitude_is_first(x, y, options.latitude_first, source):
            x, y = y, x
        bounds = from_points(x, y, upload, found.places, faults)
        order = np.lexsort(bounds[[0, 2]])
        with found.places[order].named():
            return Grid.from_bounds(*bounds[:, order])
    except InputError as error:
        raise error.within("region") from None
