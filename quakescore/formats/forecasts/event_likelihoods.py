"""Likelihoods per event: a catalog with the columns lambd, lambd_star and int_lambd."""

from quakescore.data.event_likelihoods import PLACES, VALUES, EventLikelihoods
from quakescore.data.grid import Grid
from quakescore.data.regions import RegionCells
from quakescore.data.window import short
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables.event_times import event_times


def detect(upload: ForecastUpload) -> bool:
    table = upload.found_table
    return table is not None and table.has("longitude") and any(map(table.has, VALUES))


def read(upload: ForecastUpload) -> EventLikelihoods:
    table, source, given, faults = upload.table, upload.source, upload.options, Faults()
    roles = table.find(*PLACES, *VALUES)
    table.require(roles, *PLACES, *VALUES)
    textual = {"time": roles.pop("time")}
    found = table.read(roles, textual, faults, source.limits.check_events)
    time = event_times(found, table, textual, upload, faults)
    faults.check()
    grid = upload.testing_grid
    cells = grid if grid is None or isinstance(grid, Grid) else grid.grid.take(grid.covered_cells)
    more = given.model_dump(include={"start", "end", "min_magnitude", "area_km2"})
    more |= found.numbers
    with found.places.named():
        made = EventLikelihoods(
            time,
            **more,
            region=cells.area if isinstance(cells, RegionCells) else cells,
            name=forecast_name(upload),
            sha256=source.sha256,
        )
    if given.start is None or given.end is None:
        source.warn(
            f"The file holds no period, so it is taken to be {short(made.window.start)} to "
            f"{short(made.window.end)}. With start and end, events that it leaves out at "
            "either end are noticed too."
        )
    return made


FORMAT = Format("likelihoods", detect, read, ("columns", "area_km2", "date_order", "time_zone"))
