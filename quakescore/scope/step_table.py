"""Numbers that have a row for each step of a layout, such as the rates of its bins."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from quakescore.support.arrays import Floats, Ints, frozen, groups_of

IN_MEMORY = 1 << 23  # numbers
RUN = 1 << 18  # numbers that are simulated from as one step


@dataclass(frozen=True)
class StepTable:
    """Rows are made when asked for. In a long series each would cost more than it is worth, so
    there the table is held whole if it is small, and neighbouring steps are joined into runs."""

    row: Callable[[int], Floats]
    steps: int
    width: int
    is_long: bool

    @classmethod
    def of_one(cls, row: Floats) -> Self:
        return cls(lambda _: row, 1, len(row), False)

    @cached_property
    def whole(self) -> Floats | None:
        if not self.is_long or self.steps * self.width > IN_MEMORY:
            return None
        return frozen(np.array([self.row(step) for step in range(self.steps)]))

    def __call__(self, step: int) -> Floats:
        return self.row(step) if self.whole is None else self.whole[step]

    def at(self, step: Ints, column: Ints) -> Floats:
        """An entry for each step; or several, if `step` is a column and `column` has rows."""
        if self.whole is not None:
            return self.whole[step, column]
        values = np.empty(column.shape)
        for index, in_step in groups_of(step.ravel()):
            values[in_step] = self.row(index)[column[in_step]]
        return values

    @property
    def steps_to_a_run(self) -> int:
        return max(RUN // self.width, 1) if self.is_long else 1

    def run(self, number: int) -> Floats:
        """The rows of one run, end to end."""
        size = self.steps_to_a_run
        if size == 1:
            return self(number)
        steps = range(number * size, min((number + 1) * size, self.steps))
        if self.whole is not None:
            return self.whole[steps.start : steps.stop].ravel()
        return np.concatenate(list(map(self, steps)))

    def by_run(self, by_step: Floats) -> Floats:
        return np.add.reduceat(by_step, np.arange(0, self.steps, self.steps_to_a_run))
