"""Point patterns in space and time, many in one set of arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from quakescore.support.arrays import Bools, Floats, Ints, offsets_of


@dataclass(frozen=True)
class Points:
    """Point patterns laid end to end: pattern i is `offsets[i]` up to `offsets[i + 1]`.

    Longitudes are the region's own, `time` is in days from the window's start, and `intensity` is
    the model's at each point (NaN where nobody has asked).
    """

    longitude: Floats
    latitude: Floats
    time: Floats
    cell: Ints
    intensity: Floats
    offsets: Ints

    def __len__(self) -> int:
        return len(self.time)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.offsets)

    @property
    def pattern(self) -> Ints:
        """The pattern that each point belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def position(self) -> Ints:
        """Each point's number within its pattern."""
        return np.arange(len(self)) - self.offsets[self.pattern]

    def regrouped(self, pattern: Ints, patterns: int) -> Self:
        """The same points, each in the pattern given."""
        sizes = np.bincount(pattern, minlength=patterns)
        return self._picked(np.argsort(pattern, kind="stable"), offsets_of(sizes))

    def _columns(self) -> dict[str, Any]:
        return {name: column for name, column in vars(self).items() if name != "offsets"}

    def _picked(self, index: Ints | slice, offsets: Ints) -> Self:
        return replace(self, offsets=offsets, **{k: v[index] for k, v in self._columns().items()})

    def take(self, index: Ints) -> Self:
        """Some of the points, as one pattern."""
        return self._picked(index, np.array([0, len(index)]))

    def patterns(self, which: range) -> Self:
        ends = self.offsets[which.start : which.stop + 1]
        return self._picked(slice(ends[0], ends[-1]), ends - ends[0])

    def sorted_by(self, key: Floats) -> Self:
        """Within each pattern. Equal keys keep their order."""
        share = key / (1.01 * key.max(initial=0) + 1e-300)
        return self._picked(np.argsort(self.pattern + share, kind="stable"), self.offsets)

    def where(self, keep: Bools) -> Self:
        return self._picked(np.flatnonzero(keep), offsets_of(keep)[self.offsets])

    def repeated(self, times: int) -> Self:
        index = np.tile(np.arange(len(self)), times)
        return self._picked(index, offsets_of(np.tile(self.sizes, times)))

    @classmethod
    def end_to_end(cls, parts: Sequence[Self]) -> Self:
        columns = {
            k: np.concatenate([vars(part)[k] for part in parts]) for k in parts[0]._columns()
        }
        return cls(**columns, offsets=offsets_of(np.concatenate([part.sizes for part in parts])))

    def following(self, other: "Points") -> Self:
        """Each pattern after the matching pattern of `other`, whose further columns are dropped."""
        columns = {k: np.concatenate((vars(other)[k], v)) for k, v in self._columns().items()}
        order = np.argsort(np.concatenate((other.pattern, self.pattern)), kind="stable")
        return replace(self, **columns)._picked(order, self.offsets + other.offsets)
