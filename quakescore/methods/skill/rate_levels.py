"""Cells, step by step, grouped by the forecast's level in them.

Alarm diagrams and the reliability curve change only at the levels where events occurred. So cells
are pooled at and between those, which is exact and needs no memory for a long series.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field

from quakescore.methods.options import Options, UnitsOption
from quakescore.methods.results import Result
from quakescore.processes.intensity import Intensity, Piece
from quakescore.support.arrays import Floats, Ints, log, sum_by
from quakescore.support.records import Number


class AlarmOptions(Options):
    units: UnitsOption = "km"


class AlarmDiagram(Result):
    events: int
    area_skill: Number = Field(None, description="0.5 for a forecast with no skill, 1 at best.")


@dataclass(frozen=True)
class Levels:
    """Sums over each group of cells, from the lowest level to the highest."""

    cells: Floats
    volume: Floats  # area times share of the time
    expected: Floats
    events: Floats
    active: Floats  # cells with any event
    active_volume: Floats
    group: Ints  # of each event

    @classmethod
    def of(
        cls,
        models: Sequence[Intensity],
        level: Callable[[Floats, Floats], Floats],
        measure: Intensity | None = None,
    ) -> Self:
        """`level` is a function of the cells' expected counts and volumes.

        `measure` is on the same cells and steps, and its expected counts are then the volumes.
        """

        def pieces() -> Iterator[tuple[Piece, Floats, Floats]]:
            for model in models:
                volumes = (model.cell_areas * share for share in model.shares)
                volumes = (each.expected for each in measure.pieces()) if measure else volumes
                for piece, volume in zip(model.pieces(), volumes, strict=True):
                    # Rounded, so that levels within round-off are equal.
                    yield piece, log(level(piece.expected, volume)).round(9), volume

        at_events = np.concatenate([levels[piece.cell] for piece, levels, _ in pieces()])
        marks, mark = np.unique(at_events, return_inverse=True)
        sums = np.zeros((6, 2 * len(marks) + 1))
        for piece, levels, volume in pieces():
            group = np.searchsorted(marks, levels) + np.searchsorted(marks, levels, side="right")
            n = np.bincount(piece.cell, minlength=len(levels))
            columns = (np.ones(len(levels)), volume, piece.expected, n, n > 0, volume * (n > 0))
            sums += [sum_by(group, column * piece.tested, sums.shape[1]) for column in columns]
        cells, volume, expected, events, active, active_volume = sums[:, sums[0] > 0]
        group = np.cumsum(sums[0] > 0)[2 * mark + 1] - 1
        return cls(cells, volume, expected, events, active, active_volume, group)


def from_the_top(values: Floats) -> Floats:
    """The share of the total that an alarm holds as its threshold falls, from 0 to 1."""
    running = np.concatenate(([0], np.cumsum(values[::-1])))
    return running / running[-1]
