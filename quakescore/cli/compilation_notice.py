"""Explains the one wait that no progress bar shows."""

import sys

from numba.core import event


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given:
            self.given = True
            print("Compiling kernels, which is needed only once after installing.", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


def announce() -> None:
    """Kernels that are loaded from the cache raise no such event."""
    event.register("numba:compile", _Notice())
