"""A map's average under a Gaussian kernel."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from quakescore.data.grid import Grid, in_space
from quakescore.methods.cell_residuals.blocks import Blocks
from quakescore.support.arrays import Floats

MAX_BLOCKS = 12_000
REACH = 3  # standard deviations


@dataclass(frozen=True)
class Smoothing:
    blocks: Blocks
    km: float  # the kernel's standard deviation

    @classmethod
    def of(cls, region: Grid, km: float) -> Self:
        return cls(blocks_of(region), km)

    @cached_property
    def _kernel(self) -> Any:
        from scipy.spatial import KDTree  # slow to import

        tree = KDTree(in_space(*self.blocks.centres))
        kernel = tree.sparse_distance_matrix(tree, REACH * self.km, output_type="coo_matrix")
        kernel.data = np.exp(-0.5 * (kernel.data / self.km) ** 2)
        return kernel.tocsr()

    def density(self, rates: Floats, areas: Floats) -> Floats:
        """The rate per area about each cell. A cell of no area does not count."""
        amount, area = (self._kernel @ self.blocks.add(each) for each in (rates, areas))
        return np.asarray(amount / np.maximum(area, 1e-300))[self.blocks.of_cell]


def blocks_of(region: Grid) -> Blocks:
    return Blocks.of(region, math.ceil(math.sqrt(len(region) / MAX_BLOCKS)))
