"""Explains the one wait that no progress bar shows."""

import sys


def announce() -> None:
    """Kernels that are loaded from the cache raise no such event."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        given = False

        def on_start(self, started: event.Event) -> None:
            if not self.given:
                self.given = True
                print("Compiling kernels, which is needed once after installing.", file=sys.stderr)

        def on_end(self, ended: event.Event) -> None:
            pass

    event.register("numba:compile", Notice())
