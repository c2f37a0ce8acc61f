"""A gridded forecast: the expected number of earthquakes in each cell and magnitude bin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from quakescore.data.binned_model import BinnedModel
from quakescore.data.factors import Factors
from quakescore.data.grid import BOUNDS, Grid
from quakescore.data.model import KINDS, Array, Get, Layer, Settings
from quakescore.data.window import Window
from quakescore.errors import InputError, RowError
from quakescore.support import edges
from quakescore.support.arrays import Bools, Floats, digest, read_only

MAX_EXPECTED = 1e12
NO_LIMIT = (0.0, 1000.0)  # CSEP ASCII must state a layer, so this one holds every earthquake


def magnitude_edges(magnitudes: ArrayLike) -> Floats:
    """Lower edges of magnitude bins, checked and cleaned."""
    given = np.atleast_1d(np.asarray(magnitudes, np.float64))
    if given.ndim != 1 or not len(given) or not (np.abs(given) <= 15).all():
        raise InputError("the magnitude bins' lower edges must be numbers from -15 to 15")
    cleaned = edges.clean(given)
    if (np.diff(cleaned) <= 0).any():
        raise InputError("the magnitude bins' lower edges must increase")
    return read_only(cleaned)


def depth_layer(depth: Layer | None) -> Layer | None:
    if depth is None:
        return None
    if not -100 <= depth[0] < depth[1] <= 10_000:
        raise InputError(f"{depth[0]:g} to {depth[1]:g} km is not a depth layer")
    top, bottom = edges.clean(depth)
    return float(top), float(bottom)


def in_layer(depth: Floats, layer: Layer | None) -> Bools:
    """A layer from the surface also holds events above sea level, and those with no depth."""
    if layer is None:
        return np.ones(len(depth), bool)
    top, bottom = layer
    too_deep = edges.lowered(depth) > bottom
    return ~too_deep if top <= 0 else ~too_deep & (edges.lifted(depth) >= top)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Forecast(BinnedModel):
    """Poisson rates for one period.

    `rates` has a row per cell of `grid` and a column per magnitude bin. `magnitudes` are the bins'
    lower edges; the top bin is open. `covered` is False for masked bins: one flag per bin or per
    cell. `depth` is the layer's top and bottom in km, if the forecast states one.
    """

    kind: ClassVar[str] = "gridded"

    grid: Grid
    magnitudes: Floats
    rates: Floats
    window: Window
    covered: Bools | None
    depth: Layer | None
    name: str
    sha256: str
    count: int | None = None  # of simulated catalogs
    factors: Factors | None = None  # if it is kept as those

    def __init__(
        self,
        grid: Grid,
        magnitudes: ArrayLike,
        rates: ArrayLike,
        window: Window,
        *,
        covered: ArrayLike | None = None,
        depth: Layer | None = None,
        name: str = "forecast",
        sha256: str = "",
    ) -> None:
        lower_edges = magnitude_edges(magnitudes)
        if isinstance(rates, np.ma.MaskedArray):
            if covered is not None:
                raise InputError("give a masked array or covered, not both")
            covered, rates = ~np.ma.getmaskarray(rates), rates.filled(0)
        table = read_only(rates)
        table = table[:, None] if table.ndim == 1 else table
        shape = (len(grid), len(lower_edges))
        if table.shape != shape:
            raise InputError(f"rates has shape {table.shape}, but cells by magnitudes is {shape}")
        if not (table.min() >= 0 and table.max() < np.inf):
            bad = np.flatnonzero(~(np.isfinite(table) & (table >= 0)).all(axis=1))
            raise RowError("a rate is negative, NaN or infinite", bad.tolist(), "cell")
        flags = _flags(covered, shape)
        vars(self).update(grid=grid, magnitudes=lower_edges, rates=table, window=window)
        vars(self).update(covered=flags, depth=depth_layer(depth), name=name)
        if self.expected_count > MAX_EXPECTED:
            raise InputError(f"the rates add up to more than {MAX_EXPECTED:.0e} earthquakes")
        masks = [] if flags is None else [flags]
        vars(self).update(sha256=sha256 or digest(*grid.sides, lower_edges, table, *masks))

    def __repr__(self) -> str:
        expected = f"{self.expected_count:.6g} expected"
        kind = "Forecast" if self.factors else type(self).__name__
        return f"{kind}({self.name!r}, {self.window}, {expected})"

    @cached_property
    def expected_count(self) -> float:
        """The sum of the rates of the unmasked bins."""
        with np.errstate(over="ignore"):
            return float(self.rates.sum(where=True if self.covered is None else self.covered))

    @property
    def covered_cells(self) -> Bools:
        """Whether each cell has a bin that is not masked."""
        if self.covered is None:
            return np.ones(len(self.grid), bool)
        return np.asarray(self.covered.any(axis=1))

    def rates_in(self, window: Window, layer: Layer | None) -> Floats:
        """The rates for another window, in proportion to its length."""
        return (
            self.rates if window == self.window else self.rates * (window.days / self.window.days)
        )

    @property
    def windows(self) -> tuple[Window, ...]:
        """With `member`, this lets a single forecast be read as a series of one."""
        return (self.window,)

    def member(self, index: int) -> "Forecast":
        return self

    def columns(self, cells: slice) -> Mapping[str, Array]:
        """Those of CSEP ASCII, with a row for each bin. For simulated catalogs, their mean rate."""
        lower, rates = self.magnitudes, self.rates[cells]
        width = lower[-1] - lower[-2] if len(lower) > 1 else 0.1
        upper = np.append(lower[1:], max(10.0, round(lower[-1] + width, 10)))
        flags = np.ones(rates.shape, bool) if self.covered is None else self.covered[cells]
        columns = [
            *(np.repeat(side[cells], len(lower)) for side in self.grid.sides),
            *(np.full(rates.size, depth) for depth in self.depth or NO_LIMIT),
            *(np.tile(ends, len(rates)) for ends in (lower, upper)),
            rates.ravel(),
            flags.ravel().astype(np.int8),
        ]
        names = (*BOUNDS, "depth_min", "depth_max", "mag_min", "mag_max", "rate", "flag")
        return dict(zip(names, columns, strict=True))

    def table(self) -> Mapping[str, Array]:
        return self.columns(slice(None))

    def arrays(self) -> dict[str, Array]:
        """What it holds beside its bins, for `from_arrays`."""
        return {"rates": self.rates} | ({} if self.covered is None else {"covered": self.covered})

    @classmethod
    def from_arrays(
        cls,
        grid: Grid,
        magnitudes: ArrayLike,
        window: Window,
        get: Get,
        count: int | None,
        **more: Any,
    ) -> Self:
        return cls(grid, magnitudes, get("rates"), window, **more)

    @classmethod
    def from_parts(cls, settings: Settings, get: Get) -> Self:
        return cast(Self, next(saved_members(settings, get)))


class FactoredForecast(Forecast):
    """A forecast that is kept as its factors, in a fiftieth of the room. No bin is masked."""

    factors: Factors

    def __init__(
        self,
        grid: Grid,
        magnitudes: ArrayLike,
        factors: Factors,
        window: Window,
        *,
        covered: None = None,
        depth: Layer | None = None,
        name: str = "forecast",
        sha256: str = "",
    ) -> None:
        lower, maps, shares = magnitude_edges(magnitudes), *map(read_only, vars(factors).values())
        if (maps.shape, shares.shape) != ((len(maps), len(grid)), (len(maps), len(lower))):
            raise InputError("the factors need a column for each cell, and for each magnitude bin")
        if covered is not None or not all(
            a.min() >= 0 and a.max() < np.inf for a in (maps, shares)
        ):
            raise InputError("a rate is masked, negative, NaN or infinite")
        vars(self).update(grid=grid, magnitudes=lower, factors=Factors(maps, shares), window=window)
        vars(self).update(covered=None, depth=depth_layer(depth), name=name)
        with np.errstate(over="ignore", invalid="ignore"):
            vars(self).update(expected_count=float(self.factors.by_magnitude().sum()))
        if not self.expected_count <= MAX_EXPECTED:
            raise InputError(f"the rates add up to more than {MAX_EXPECTED:.0e} earthquakes")
        vars(self).update(sha256=sha256 or digest(grid.digest, lower, maps, shares))

    @cached_property
    def rates(self) -> Floats:
        return self.factors.product()

    def arrays(self) -> dict[str, Array]:
        """A row for each term: its map, and then its shares."""
        return {"factors": np.hstack((self.factors.maps, self.factors.shares))}

    @classmethod
    def from_arrays(
        cls,
        grid: Grid,
        magnitudes: ArrayLike,
        window: Window,
        get: Get,
        count: int | None,
        **more: Any,
    ) -> Self:
        return cls(
            grid, magnitudes, Factors(*np.hsplit(get("factors"), [len(grid)])), window, **more
        )


def _flags(covered: ArrayLike | None, shape: tuple[int, int]) -> Bools | None:
    if covered is None:
        return None
    flags = np.asarray(covered, bool)
    if flags.shape not in (shape, shape[:1]):
        raise InputError(f"covered has shape {flags.shape}, but cells by magnitudes is {shape}")
    if not flags.any():
        raise InputError("every bin of the forecast is masked")
    return None if flags.all() else read_only(np.broadcast_to(flags.T, shape[::-1]).T, bool)


def member_class(simulated: bool, factored: bool = False) -> type[Forecast]:
    kind = cast(type[Forecast], KINDS["catalogs" if simulated else "gridded"])
    return FactoredForecast if factored else kind


def saved_members(settings: Settings, get: Get) -> Iterator[Forecast]:
    grid, magnitudes = Grid.from_bounds(*get("cells")), magnitude_edges(settings["magnitudes"])
    named = {k: settings[k] for k in ("name", "sha256")}
    named["depth"] = settings["depth"] and tuple(settings["depth"])
    for index, part in enumerate(settings["windows"]):

        def array(name: str, index: int = index) -> Array:
            return get(f"{index}/{name}")

        window, count = Window(part["start"], part["end"]), part["catalogs"]
        covered = array("covered") if part["masked"] else None
        yield member_class(count is not None, part.get("factored", False)).from_arrays(
            grid, magnitudes, window, array, count, covered=covered, **named
        )
