"""The methods that forecasts, catalogs and results have for a notebook.

They draw and write files, which their classes' own packages may not import. So the code is in
`quakescore.notebook`, and is loaded on first use.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Library = Literal["pandas", "polars"]


def notebook(module: str) -> Any:
    return importlib.import_module(f"quakescore.notebook.{module}")


class NotebookMethods:
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Its figure. With `ax`, its main panel is drawn there."""
        return notebook("display").plot(self, ax)

    def to_frame(self, library: Library | None = None) -> Any:
        """Its table, as a pandas frame if that is installed, and otherwise a polars one."""
        return notebook("frames").to_frame(self, library)

    def _repr_html_(self) -> str:
        return notebook("display").html(self)


class Saved(NotebookMethods):
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it with every digit, as `read_forecast` or `read_catalog` reads it."""
        notebook("saving").save(self, path)
