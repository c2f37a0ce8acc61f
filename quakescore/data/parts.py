"""A forecast of any kind as named arrays and settings, with every bit. Bundles and files use it."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakescore.data import regions
from quakescore.data.event_likelihoods import PLACES, VALUES, EventLikelihoods
from quakescore.data.forecast import Forecast, magnitude_edges
from quakescore.data.grid import Grid
from quakescore.data.series import AnyForecast, Series
from quakescore.data.simulated_catalogs import MAX_CATALOGS, SimulatedCatalogs, SimulatedEvents
from quakescore.data.window import Window
from quakescore.errors import InputError
from quakescore.support.progress import steps

Array = NDArray[Any]


def to_parts(
    model: AnyForecast | EventLikelihoods, put: Callable[[str, Array], object]
) -> dict[str, Any]:
    """Gives the settings, as JSON. The arrays go to `put` one by one, as a series may be long."""
    if isinstance(model, EventLikelihoods):
        for name, array in model.columns().items():
            put(name, array)
        return {"kind": model.kind} | model.settings()
    put("cells", np.array(model.grid.sides))
    windows = []
    for index, window in enumerate(steps(model.windows)):
        member = model.member(index)
        simulated = member if isinstance(member, SimulatedCatalogs) else None
        arrays = vars(simulated.events) if simulated else {"rates": member.rates}
        masks = {} if member.covered is None else {"covered": member.covered}
        for name, array in (arrays | masks).items():
            put(f"{index}/{name}", array)
        period = {"start": window.start.isoformat(), "end": window.end.isoformat()}
        windows.append(period | {"masked": bool(masks), "catalogs": simulated and simulated.count})
    named = {k: getattr(model, k) for k in ("kind", "name", "sha256", "depth", "expected_count")}
    return named | {"magnitudes": model.magnitudes.tolist(), "windows": windows}


def from_parts(
    settings: Mapping[str, Any], get: Callable[[str], Array]
) -> AnyForecast | EventLikelihoods:
    try:
        if settings["kind"] == EventLikelihoods.kind:
            columns: dict[str, Any] = {name: get(name) for name in (*PLACES, *VALUES)}
            stated = {k: v for k, v in settings.items() if k != "kind"}
            if stated.get("region") is not None:
                stated["region"] = regions.described(stated["region"])  # and so never a path
            return EventLikelihoods(**columns, **stated)
        members = _members(settings, get)
        if settings["kind"] != Series.kind:
            return next(members)
        return Series.of(members, settings["name"], settings["sha256"], overlapping=True)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, StopIteration) as error:
        raise InputError(f"the saved forecast is not whole: {error!r}") from None


def _members(settings: Mapping[str, Any], get: Callable[[str], Array]) -> Iterator[Forecast]:
    grid, magnitudes = Grid.from_bounds(*get("cells")), magnitude_edges(settings["magnitudes"])
    depth = settings["depth"] and tuple(settings["depth"])
    for index, part in enumerate(settings["windows"]):
        window = Window(part["start"], part["end"])
        more: dict[str, Any] = {
            "depth": depth,
            "name": settings["name"],
            "sha256": settings["sha256"],
        }
        more |= {"covered": get(f"{index}/covered")} if part["masked"] else {}
        if (count := part["catalogs"]) is None:
            yield Forecast(grid, magnitudes, get(f"{index}/rates"), window, **more)
            continue
        events = SimulatedEvents(*(get(f"{index}/{k}") for k in SimulatedEvents.__annotations__))
        _check(events, count, len(grid), len(magnitudes), window)
        yield SimulatedCatalogs(grid, magnitudes, events, count, window, **more)


def _check(events: SimulatedEvents, count: int, cells: int, bins: int, window: Window) -> None:
    """Kernels trust these numbers."""
    numbered = ((events.catalog, count), (events.cell, cells), (events.magnitude, bins))
    if not (
        type(count) is int
        and 0 < count <= MAX_CATALOGS
        and all(column.shape == (len(events),) for column in vars(events).values())
        and all(own.dtype.kind == "i" and ((own >= 0) & (own < n)).all() for own, n in numbered)
        and (events.time.dtype, events.depth.dtype.kind) == (np.dtype("M8[us]"), "f")
        and window.holds(events.time).all()
    ):
        raise InputError(f"the saved catalogs of {window} have events outside their bins")
