"""Collecting a file's faults, so that one refusal can list several."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from quakescore.errors import FAULTS_SHOWN, Fault, InputError, RowError
from quakescore.support.arrays import Bools, Ints


@dataclass(frozen=True)
class Places:
    """Where each row stands: its line, or its number in a format that has no lines."""

    numbers: Ints
    noun: str = "line"

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: Bools | Ints) -> "Places":
        return Places(self.numbers[rows], self.noun)

    @classmethod
    def counted(cls, rows: int, noun: str) -> "Places":
        return cls(np.arange(1, rows + 1), noun)

    def name(self, row: int) -> str:
        return f"{self.noun} {self.numbers[row]}"

    def fault(self, row: int, detail: str) -> Fault:
        if self.noun == "line":
            return Fault(detail, int(self.numbers[row]))
        return Fault(f"{self.name(row)}: {detail}")

    @contextmanager
    def named(self) -> Iterator[None]:
        """Restate a fault in rows of arrays as one in these places."""
        try:
            yield
        except RowError as error:
            rows = sorted(error.rows, key=self.numbers.__getitem__)[:FAULTS_SHOWN]
            faults = [self.fault(row, error.cause) for row in rows]
            raise InputError.listing(faults, len(error.rows)) from None


@dataclass
class Faults:
    found: list[Fault] = field(default_factory=list)
    total: int = 0

    def add(self, bad: Bools, places: Places, detail: str | Callable[[int], str]) -> None:
        rows = np.flatnonzero(bad)
        self.total += len(rows)
        for row in rows[:FAULTS_SHOWN].tolist():
            self.found.append(places.fault(row, detail if isinstance(detail, str) else detail(row)))

    def check(self) -> None:
        if self.found:
            raise InputError.listing(self.found, self.total)
