"""Refusing a file early when most of it would be thrown away, as it must be held until then."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quakescore.errors import TooLargeError

ALLOWED = 200_000  # records
LEAST_SHARE = 0.25
NO_EVENTS = "lack a magnitude or an origin, are deleted, or repeat an id"
REPEATED_BINS = "repeat an earlier bin"


class DiscardedRecords:
    def __init__(self, cause: str) -> None:
        self._cause, self._read, self._check_at = cause, 0, ALLOWED
        self._hashes: list[NDArray[np.uint64]] = []

    def add(self, records: int, useful: pl.DataFrame) -> None:
        """`useful` has what sets apart each of these records that could be kept."""
        self._read += records
        self._hashes.append(useful.hash_rows().to_numpy())
        if self._read < self._check_at:
            return
        self._hashes = [pl.Series(np.concatenate(self._hashes)).unique().to_numpy()]
        kept = len(self._hashes[0])
        if kept < LEAST_SHARE * self._read and self._read - kept > ALLOWED:
            raise TooLargeError(
                f"{self._read - kept:,} of the first {self._read:,} records {self._cause}"
            )
        self._check_at = max(int(kept / LEAST_SHARE), kept + ALLOWED)
