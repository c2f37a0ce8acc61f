"""What the residuals in cells share: merging cells, and the result."""

from dataclasses import dataclass
from typing import ClassVar, Self, TypedDict

import numpy as np
from pydantic import Field

from quakescore.data.catalog import Catalog
from quakescore.data.grid import Grid, wrap
from quakescore.methods.options import Options
from quakescore.methods.results import Border, Boxes, Epicentres, Result
from quakescore.support.arrays import Floats, Ints, sum_by
from quakescore.support.edges import DECIMALS
from quakescore.support.records import Counts, Number, Numbers, Record
from quakescore.support.wording import count, number, place


class CellOptions(Options):
    coarsen: int = Field(1, ge=1, le=10_000, description="Merge blocks of this many cells a side.")


class Cells(Boxes):
    observed: Counts
    expected: Numbers
    value: Numbers


class Extreme(Record):
    value: Number
    lon_min: float
    lat_min: float
    lon_max: float
    lat_max: float
    observed: int
    expected: float

    @property
    def place(self) -> str:
        return place((self.lon_min + self.lon_max) / 2, (self.lat_min + self.lat_max) / 2)

    def __str__(self) -> str:
        seen = count(self.observed, "earthquake")
        return f"at {self.place}, with {seen} against {number(self.expected)} expected"


class CellResiduals(Result):
    palette: ClassVar[str] = "RdBu_r"

    quantity: str = Field(description="What the cells' values are, in words.")
    total: Number
    largest: Extreme | None = Field(description="The cell with the highest value.")
    smallest: Extreme | None = Field(description="The cell with the lowest value.")
    events: int
    cells: Cells
    epicentres: Epicentres
    border: Border


class CellFields(TypedDict):
    quantity: str
    total: float | None
    largest: Extreme | None
    smallest: Extreme | None
    events: int
    cells: Cells
    epicentres: Epicentres
    border: Border


@dataclass(frozen=True)
class Blocks:
    """A region's cells, merged into blocks that start at its south-west corner."""

    region: Grid
    of_cell: Ints
    bounds: Floats  # lon_min, lon_max, lat_min and lat_max of each block

    @classmethod
    def of(cls, region: Grid, coarsen: int) -> Self:
        if coarsen == 1:
            return cls(region, np.arange(len(region)), np.stack(region.sides))
        west, south, _, _ = region.bbox
        longitude, latitude = region.centres
        column = (longitude - west) // (coarsen * np.median(region.lon_max - region.lon_min))
        row = (latitude - south) // (coarsen * np.median(region.lat_max - region.lat_min))
        first, block = np.unique(row * (column.max() + 1) + column, True, True)[1:]
        bounds = np.stack(region.sides)[:, first]
        for bound, side, pick in zip(bounds, region.sides, (np.minimum, np.maximum) * 2):  # noqa: B905
            pick.at(bound, block, side)
        return cls(region, block, bounds)

    def __len__(self) -> int:
        return self.bounds.shape[1]

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return self.bounds[:2].mean(axis=0), self.bounds[2:].mean(axis=0)

    def add(self, by_cell: Floats) -> Floats:
        return sum_by(self.of_cell, by_cell, len(self))

    def count(self, cell: Ints) -> Ints:
        return np.bincount(self.of_cell[cell], minlength=len(self))

    def fields(
        self, quantity: str, value: Floats, observed: Ints, expected: Floats, events: Catalog
    ) -> CellFields:
        """NaN marks a block that has no value."""
        west, east, south, north = self.bounds
        columns = {
            "lon_min": wrap(west),
            "lon_max": np.round(east + (wrap(west) - west), DECIMALS),
            "lat_min": south,
            "lat_max": north,
            "observed": observed,
            "expected": expected,
            "value": value,
        }
        defined = np.flatnonzero(~np.isnan(value))

        def extreme(sign: int) -> Extreme | None:
            if not len(defined):
                return None
            block = defined[(sign * value[defined]).argmax()]
            return Extreme(**{name: column[block].item() for name, column in columns.items()})

        with np.errstate(invalid="ignore"):  # infinities of both signs have no total
            total = value[defined].sum() if len(defined) else None
        return {
            "quantity": quantity,
            "total": total,
            "largest": extreme(1),
            "smallest": extreme(-1),
            "events": len(events),
            "cells": Cells(**columns),
            "epicentres": Epicentres.of(events),
            "border": Border.of(self.region),
        }
