"""Rates that are a sum of a few maps, each times a distribution of magnitudes."""

from dataclasses import dataclass

import numpy as np

from quakescore.support.arrays import Floats, Ints, frozen


@dataclass(frozen=True)
class Factors:
    """Sums are by einsum, whose digits do not depend on any threads."""

    maps: Floats  # terms by cells
    shares: Floats  # terms by magnitude bins

    def product(self) -> Floats:
        """Cells by magnitudes."""
        return frozen(np.einsum("kc,km->cm", self.maps, self.shares))

    def at(self, cell: Ints, magnitude: Ints) -> Floats:
        return np.einsum("k...,k...->...", self.maps[:, cell], self.shares[:, magnitude])

    def by_cell(self) -> Floats:
        return np.einsum("kc,k->c", self.maps, self.shares.sum(axis=1))

    def by_magnitude(self) -> Floats:
        return np.einsum("k,km->m", self.maps.sum(axis=1), self.shares)
