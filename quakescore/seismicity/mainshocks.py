"""A catalog without its foreshocks and aftershocks."""

from collections.abc import Callable
from typing import Literal, get_args

import numpy as np

from quakescore.data.catalog import COLUMNS, Catalog
from quakescore.data.grid import chord_of, in_space
from quakescore.errors import InputError
from quakescore.seismicity.sequences import find_sequences
from quakescore.support.arrays import Bools, Floats, Ints
from quakescore.support.compilation import kernel
from quakescore.support.wording import quoted

Windows = Literal["gardner_knopoff", "gruenthal", "uhrhammer", "nearest_neighbour"]


def _gardner_knopoff(m: Floats) -> tuple[Floats, Floats]:
    days = 10 ** np.where(m < 6.5, 0.5409 * m - 0.547, 0.032 * m + 2.7389)
    return 10 ** (0.1238 * m + 0.983), days


def _gruenthal(m: Floats) -> tuple[Floats, Floats]:
    m = m.clip(min=0)  # the roots have no value much below
    days = np.where(m < 6.5, np.exp(np.sqrt(0.62 + 17.32 * m) - 3.95), 10 ** (2.8 + 0.024 * m))
    return np.exp(1.77 + np.sqrt(0.037 + 1.02 * m)), days


def _uhrhammer(m: Floats) -> tuple[Floats, Floats]:
    return np.exp(0.804 * m - 1.024), np.exp(1.235 * m - 2.87)


# Each gives the km and the days about an earthquake of some magnitude.
WINDOWS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "gardner_knopoff": _gardner_knopoff,
    "gruenthal": _gruenthal,
    "uhrhammer": _uhrhammer,
}


def mainshocks(
    catalog: Catalog, windows: Windows = "gardner_knopoff", *, name: str | None = None
) -> Catalog:
    if windows not in get_args(Windows):
        raise InputError(
            f"unknown windows {quoted(windows)}; there are {', '.join(get_args(Windows))}"
        )
    quakes = catalog.take(catalog.is_earthquake)
    kept: Ints | Bools
    if windows in WINDOWS:
        km, days = WINDOWS[windows](quakes.magnitude)
        chord = chord_of(km)
        time = (quakes.time - quakes.time[:1]) / np.timedelta64(1, "D")
        first, last = (
            np.searchsorted(time, time - days),
            np.searchsorted(time, time + days, "right"),
        )
        order = np.argsort(-quakes.magnitude, kind="stable")
        kept = _unclaimed(order, in_space(quakes.longitude, quakes.latitude), chord, first, last)
    else:
        kept = find_sequences(quakes).largest(quakes.magnitude)
    chosen = quakes.take(kept)
    return Catalog(
        **{column: getattr(chosen, column) for column in COLUMNS},
        name=name or f"{catalog.name[:160]}, mainshocks ({windows})",
        complete_until=catalog.complete_until,
        unused_columns=catalog.unused_columns,
    )


@kernel
def _unclaimed(order: Ints, places: Floats, chord: Floats, first: Ints, last: Ints) -> Bools:
    is_main, claimed = np.zeros(len(order), np.bool_), np.zeros(len(order), np.bool_)
    for i in order:
        if not claimed[i]:
            is_main[i] = True
            for j in range(first[i], last[i]):
                x, y, z = (
                    places[i, 0] - places[j, 0],
                    places[i, 1] - places[j, 1],
                    places[i, 2] - places[j, 2],
                )
                claimed[j] |= x * x + y * y + z * z <= chord[i] ** 2
    return is_main
