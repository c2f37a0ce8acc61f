"""What a forecast and a series share: rates in cells and magnitude bins, window after window."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from quakescore.data.grid import Grid
from quakescore.data.model import Contents, Domain, Layer, Model, Put, Settings
from quakescore.data.window import Window, gaps
from quakescore.support.arrays import Bools, Floats
from quakescore.support.progress import steps

if TYPE_CHECKING:
    from quakescore.data.forecast import Forecast


class BinnedModel(Model):
    if TYPE_CHECKING:

        @property
        def grid(self) -> Grid: ...
        @property
        def magnitudes(self) -> Floats: ...
        @property
        def depth(self) -> Layer | None: ...
        @property
        def window(self) -> Window: ...
        @property
        def windows(self) -> tuple[Window, ...]: ...
        @property
        def expected_count(self) -> float: ...
        def member(self, index: int, /) -> "Forecast": ...

    def members(self) -> Iterator["Forecast"]:
        """The forecast of each window."""
        return map(self.member, range(len(self.windows)))

    @property
    def domain(self) -> Domain:
        return Domain(
            self.name,
            self.window,
            self.magnitudes,
            self.depth,
            self.grid,
            self._covers,
            binned=True,
        )

    def _covers(self, cells: Grid, magnitude: float) -> Bools:
        row, same = self.grid.locate_cells(cells)
        whole = same & (row >= 0)
        for member in self.members():
            if member.covered is not None:
                whole &= member.covered[row][:, self.magnitudes > magnitude - 1e-6].all(axis=1)
        return whole

    def contents(self, alike: Mapping[int, int] | None = None) -> Contents:
        """`alike` names one member for each mask and count of catalogs, with how many have it."""
        unmasked, masked_bins, counts = np.zeros(len(self.grid), bool), 0, []
        for index, times in (alike or dict.fromkeys(range(len(self.windows)), 1)).items():
            member = self.member(index)
            unmasked |= member.covered_cells
            masked_bins += 0 if member.covered is None else times * int((~member.covered).sum())
            counts += [member.count] if member.count else []
        return Contents(
            self.expected_count,
            self.grid.take(unmasked).bbox,
            cells=int(unmasked.sum()),
            masked_cells=int((~unmasked).sum()),
            masked_bins=masked_bins,
            magnitude_bins=len(self.magnitudes),
            windows=len(self.windows),
            gaps=tuple(gaps(self.windows, self.window)),
            catalogs=min(counts, default=None),
        )

    def to_parts(self, put: Put) -> Settings:
        put("cells", np.array(self.grid.sides))
        windows = []
        for index, window in enumerate(steps(self.windows)):
            member = self.member(index)
            for name, array in member.arrays().items():
                put(f"{index}/{name}", array)
            period = {"start": window.start.isoformat(), "end": window.end.isoformat()}
            held = {"masked": member.covered is not None, "catalogs": member.count}
            windows.append(period | held | ({"factored": True} if member.factors else {}))
        named = {k: getattr(self, k) for k in ("name", "sha256", "depth", "expected_count")}
        return named | {"magnitudes": self.magnitudes.tolist(), "windows": windows}
