"""From the rows of any gridded format to a forecast."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import Grid, grid_of_tidy, tidy_bounds
from quakescore.data.model import Layer
from quakescore.data.window import Window, short
from quakescore.errors import InputError
from quakescore.formats.faults import Faults, Places
from quakescore.formats.forecasts.dated_names import dates_in, window_in
from quakescore.formats.format import ForecastUpload
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, Ints, frozen
from quakescore.support.compilation import kernel
from quakescore.support.wording import count, printable

ROUND_OFF = 1e-12  # of the largest rate
COPIED_UP_TO = 1 << 22  # bins
UNDATED = Window("2000-01-01", "2000-01-02")


@dataclass(frozen=True)
class Rows:
    """Rates as a file lists them: a row per bin, or a row per cell with a column per magnitude."""

    places: Places
    bounds: Floats  # lon_min, lon_max, lat_min and lat_max, by row
    magnitudes: Floats  # lower edges: of each row, or of each column of `rates`
    rates: Floats
    flags: Floats | Bools | None = None  # 0 is masked; by row, or shaped like `rates`
    depths: Floats | None = None  # top and bottom, by row
    upper_magnitudes: Floats | None = None
    name: str | None = None
    start: datetime | None = None
    end: datetime | None = None


def assemble(rows: Rows, upload: ForecastUpload, faults: Faults) -> Forecast:
    """Cells come out sorted, so the order of the rows changes no result."""
    if not len(rows.places):
        faults.check()
        raise InputError("the forecast has no rows")
    upload.source.limits.check_bins(rows.rates.size)
    rates = _checked_rates(rows, upload, faults)
    grid, cell = _cells(rows)
    depth, layer = _layers(rows)
    by_bin = rates.ndim == 1
    magnitudes, magnitude = _magnitudes(rows) if by_bin else (rows.magnitudes, np.zeros_like(cell))
    shape = (len(grid), len(magnitudes) if by_bin else 1, int(layer.max()) + 1)
    order = _order(np.ravel_multi_index((cell, magnitude, layer), shape), shape, rows, magnitudes)

    def arranged(values: NDArray[Any]) -> NDArray[Any]:
        """Cells by layers by magnitudes."""
        stacked = np.asarray(values[order]).reshape(*shape, -1).swapaxes(1, 2)
        return stacked.reshape(len(grid), shape[2], -1)

    if (
        not by_bin
        and rates.size > COPIED_UP_TO
        and not isinstance(order, slice)
        and rates.flags.writeable
        and rates.flags.c_contiguous
    ):
        _reorder(rates, order)
        layered = rates.reshape(len(grid), shape[2], -1)
    else:
        layered = arranged(rates)
    covered = None
    if rows.flags is not None:
        flags = arranged(rows.flags != 0)
        covered = np.broadcast_to(flags.all(axis=1), layered[:, 0].shape)
        if (flags.any(axis=1) & ~covered).any():
            upload.source.warn("Bins that are masked in some depth layers are masked in all.")
    if shape[2] > 1:
        upload.source.warn(f"{shape[2]} depth layers are summed.")
    with np.errstate(over="ignore"):
        summed = layered[:, 0] if shape[2] == 1 else layered.sum(axis=1)
    forecast = Forecast(
        grid,
        magnitudes,
        frozen(np.ascontiguousarray(summed)),
        period(upload, rows.start, rows.end),
        covered=covered,
        depth=depth,
        name=forecast_name(upload, rows.name),
        sha256=upload.source.sha256,
    )
    stated = upload.options.min_magnitude
    if (
        stated is not None
        and not upload.options.shared
        and abs(stated - forecast.magnitudes[0]) > 1e-6
    ):
        upload.source.warn(
            f"The file has its own magnitudes, from {forecast.magnitudes[0]:g}, and keeps them. "
            f"Only an evaluation's min_magnitude tests it from {stated:g}."
        )
    return forecast


@kernel
def _reorder(table: Floats, order: Ints) -> None:
    """`table[order]`, in place, as a global forecast has no room for a copy."""
    place, held = np.arange(len(order)), np.arange(len(order))  # of each row, and in each place
    other = np.empty_like(order)
    for row in range(len(order)):  # on its own, so that the cache misses of the swaps overlap
        other[row] = place[order[row]]
        place[held[row]], held[other[row]] = other[row], held[row]
    for row in range(len(order)):
        ours, theirs = table[row], table[other[row]]
        for column in range(len(ours)):
            ours[column], theirs[column] = theirs[column], ours[column]


def forecast_name(upload: ForecastUpload, in_file: str | None = None) -> str:
    names = (upload.options.name, in_file, upload.source.stem, "forecast")
    return next(name for each in names if (name := printable(each or "")[:200]))


def stated_magnitude(upload: ForecastUpload) -> float:
    """The lower edge, for a format that has none."""
    if upload.options.min_magnitude is None:
        upload.lacks("the file states no magnitudes", "min_magnitude")
        return 0.0
    return upload.options.min_magnitude


def lower_edges(magnitudes: Floats, upload: ForecastUpload) -> Floats:
    """Of bins that are each given by one number, which may be an edge or a centre."""
    distinct, stated = np.unique(edges.clean(np.unique(magnitudes))), upload.options.min_magnitude
    half = float(distinct[1] - distinct[0]) / 2 if len(distinct) > 1 else 0.05
    if not len(distinct) or (stated is not None and abs(distinct[0] - stated) < 1e-6):
        return magnitudes
    is_even = np.allclose(np.diff(distinct), 2 * half, atol=1e-4)
    if is_even and stated is not None and abs(distinct[0] - half - stated) < 1e-6:
        upload.source.warn(f"The magnitudes are read as the centres of bins from {stated:g}.")
        return magnitudes - half
    other = f" If they are centres, set min_magnitude to {distinct[0] - half:g}." * is_even
    upload.source.warn(
        f"The magnitudes are read as the lower edges of bins, from {distinct[0]:g}, and each rate "
        f"as that of one bin.{other}"
    )
    return magnitudes


def period(upload: ForecastUpload, start: datetime | None, end: datetime | None) -> Window:
    """The period that the user gives, or else the one in the file."""
    given, source = upload.options, upload.source
    in_archive = upload.dated_by_name or bool({"zip", "tar"} & set(source.packing))
    if in_archive and not (start or given.start) and (named := window_in(source.filename)):
        start, end = named.start, named.end
        if len(dates_in(source.filename)) == 1:
            source.warn("The name has one date, which is read as the start of one day.")
    if upload.dated_by_name and not (start and end):
        raise InputError("neither the file nor its name has dates, as in etas_2009-11-28.dat")
    if given.shared and start and end:
        return Window(start, end)
    for which, stated, own in (("start", given.start, start), ("end", given.end, end)):
        if stated and own and stated != own:
            upload.source.warn(
                f"The {which} given, {short(stated)}, replaces the file's own, {short(own)}. "
                "The rates are not scaled."
            )
    start, end = given.start or start, given.end or end
    if start and end:
        return Window(start, end)
    upload.lacks("the file holds no dates", "start", "end")
    return UNDATED


def _checked_rates(rows: Rows, upload: ForecastUpload, faults: Faults) -> Floats:
    def by_row(bad: Bools) -> Bools:
        return np.asarray(bad.reshape(len(bad), -1).any(axis=1))

    unread = faults.total > 0  # what could not be read is NaN here, and has had its fault
    rates = rows.rates
    all_sound = rates.min() >= 0 and rates.max() < np.inf  # which spares two large masks
    if not unread and not all_sound:
        faults.add(by_row(~np.isfinite(rates)), rows.places, "a rate is missing, NaN or infinite")
    if not all_sound and (negative := rates < 0).any():
        finite = np.isfinite(rates)
        wrong = finite & (rates < -ROUND_OFF * rates.max(where=finite, initial=0))
        faults.add(
            by_row(wrong), rows.places, lambda row: f"the rate {rates[row].min():g} is negative"
        )
        tiny = count(int(negative.sum()), "negative rate")
        upload.source.warn(f"{tiny} of round-off size became zero.")
        rates = np.maximum(rates, 0)
    if rows.flags is not None and rows.flags.dtype != bool and not unread:
        faults.add(by_row(~np.isfinite(rows.flags)), rows.places, "the mask flag is no number")
        if odd := int(((rows.flags != 0) & (rows.flags != 1)).sum()):
            upload.source.warn(f"{count(odd, 'mask flag')}, neither 0 nor 1, counted as 1.")
    faults.check()
    return rates


def _cells(rows: Rows) -> tuple[Grid, Ints]:
    # A cell's rows mostly stand together, which leaves few to clean and sort.
    new = _changes(rows.bounds)
    places = rows.places[new]
    with places.named():
        bounds = tidy_bounds(rows.bounds if new.all() else rows.bounds.compress(new, axis=1))
    order = np.lexsort([bounds[side] for side in (1, 3, 0, 2)])
    first = _changes(bounds := bounds.take(order, axis=1))
    cell = np.empty(len(order), np.int64)
    cell[order] = np.cumsum(first) - 1
    with places[order[first]].named():
        grid = grid_of_tidy(bounds if first.all() else bounds.compress(first, axis=1))
    return grid, cell[np.cumsum(new) - 1]


def _changes(bounds: Floats) -> Bools:
    return np.concatenate(([True], (bounds[:, 1:] != bounds[:, :-1]).any(axis=0)))


def _intervals(low: Floats, high: Floats, places: Places, what: str) -> tuple[Floats, Floats, Ints]:
    """The distinct intervals, which must follow on one another, and each row's."""
    faults = Faults()
    sound = (low < high) & (np.abs(low) <= 1e4)
    faults.add(~sound, places, lambda i: f"{low[i]:g} to {high[i]:g} is not a {what}")
    faults.check()
    distinct = np.unique(low)
    lows, merged = np.unique(edges.clean(distinct), return_inverse=True)
    index = merged[np.searchsorted(distinct, low)]
    last = index == len(lows) - 1
    highs = np.append(lows[1:], high[last].max())

    def detail(i: int) -> str:
        own = f"the {what} {low[i]:g} to {high[i]:g}"
        return f"{own} does not end where the next starts, {highs[index[i]]:g}"

    faults.add(~last & (np.abs(high - np.append(lows[1:], 0)[index]) > 1e-4), places, detail)
    faults.check()
    return lows, highs, index


def ordered_bins(low: Floats, high: Floats, places: Places) -> Floats:
    """The lower edges of magnitude bins that are listed from the lowest up."""
    lows, _, index = _intervals(low, high, places, "magnitude bin")
    if not np.array_equal(index, np.arange(len(low))):
        raise InputError("the magnitude bins must increase", int(places.numbers[0]))
    return magnitude_edges(lows)


def _layers(rows: Rows) -> tuple[Layer | None, Ints]:
    if rows.depths is None:
        return None, np.zeros(len(rows.places), np.int64)
    tops, bottoms, layer = _intervals(rows.depths[0], rows.depths[1], rows.places, "depth layer")
    faults = Faults()
    short_of = (layer == len(tops) - 1) & (rows.depths[1] < bottoms[-1] - 1e-4)
    faults.add(short_of, rows.places, f"the depth layer ends above the others' {bottoms[-1]:g} km")
    faults.check()
    return (tops[0], bottoms[-1]), layer


def _magnitudes(rows: Rows) -> tuple[Floats, Ints]:
    if rows.upper_magnitudes is not None:
        lows, _, index = _intervals(
            rows.magnitudes, rows.upper_magnitudes, rows.places, "magnitude bin"
        )
        return magnitude_edges(lows), index
    lows, index = np.unique(edges.clean(rows.magnitudes), return_inverse=True)
    return magnitude_edges(lows), index


def _order(key: Ints, shape: tuple[int, int, int], rows: Rows, magnitudes: Floats) -> Ints | slice:
    """The rows in the order of their bins, once every bin is known to have exactly one."""
    size = shape[0] * shape[1] * shape[2]
    if len(key) == size and (key[1:] > key[:-1]).all():
        return slice(None)
    order = np.argsort(key, kind="stable")
    earlier = np.full(len(key), -1)
    again = np.flatnonzero(np.diff(key[order]) == 0)
    earlier[order[again + 1]] = order[again]
    faults = Faults()
    faults.add(
        earlier >= 0, rows.places, lambda i: f"a duplicate of {rows.places.name(earlier[i])}"
    )
    faults.check()
    if len(key) < size:
        absent = int(np.append(key[order] != np.arange(len(key)), True).argmax())
        cell, magnitude, _ = np.unravel_index(absent, shape)
        row = int((key // (shape[1] * shape[2]) == cell).argmax())
        what = (
            f"magnitude {magnitudes[magnitude]:g}" if shape[2] == 1 else "one of the depth layers"
        )
        detail = f"this cell has no row for {what}, which others have; is the file cut short?"
        raise InputError.listing([rows.places.fault(row, detail)])
    return order
