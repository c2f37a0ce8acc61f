"""The methods that forecasts, catalogs and results have for a notebook.

They draw and write files, which their classes' own packages may not import. So the code is in
`quakescore.notebook`, and is imported on first use. `pyproject.toml` lists these imports.
"""

import os
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Library = Literal["pandas", "polars"]


class NotebookMethods:
    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Its figure. With `ax`, its main panel is drawn there."""
        from quakescore.notebook import display

        return display.plot(self, ax)

    def to_frame(self, library: Library | None = None) -> Any:
        """Its table, as a pandas frame if that is installed, and otherwise a polars one."""
        from quakescore.notebook import frames

        return frames.to_frame(self, library)

    def _repr_html_(self) -> str:
        from quakescore.notebook import display

        return display.html(self)


class Reported(NotebookMethods):
    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """Its report, as HTML that needs no other file. With `path`, it is also written there."""
        from quakescore.notebook import saving

        return saving.report(self, path)


class Saved(NotebookMethods):
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it with every digit, as `read_forecast` or `read_catalog` reads it."""
        from quakescore.notebook import saving

        saving.save(self, path)
