"""Likelihoods per event: a catalog with the columns lambd, lambd_star and int_lambd."""

from quakescore.data.event_likelihoods import PLACES, VALUES, EventLikelihoods
from quakescore.data.grid import Grid
from quakescore.data.regions import RegionCells
from quakescore.data.window import short
from quakescore.errors import InputError
from quakescore.formats.faults import Faults
from quakescore.formats.forecasts.assembly import forecast_name
from quakescore.formats.format import ForecastUpload, Format
from quakescore.formats.tables import units
from quakescore.formats.tables.times import Clock


def detect(upload: ForecastUpload) -> bool:
    table = upload.found_table
    return table is not None and table.has("longitude") and any(map(table.has, VALUES))


def read(upload: ForecastUpload) -> EventLikelihoods:
    table, source, given, faults = upload.table, upload.source, upload.options, Faults()
    roles = table.find(*PLACES, *VALUES)
    if lacking := [name for name in (*PLACES, *VALUES) if name not in roles]:
        raise InputError(f"the header has no {', '.join(lacking)}", table.shape.header_line)
    textual = {"time": roles.pop("time")}
    found = table.read(roles, textual, faults, source.limits.check_events)
    zone = given.time_zone or units.time_zone(table, [textual["time"]])
    time = Clock(source, found.places, faults, given.date_order, zone).from_text(
        found.texts["time"]
    )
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


FORMAT = Format("likelihoods", detect, read)
