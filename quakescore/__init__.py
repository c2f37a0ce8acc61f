"""Tests of earthquake forecasts. Every method is a function here: `quakescore.n_test` and so on."""

from quakescore.support.lazy_exports import lazy_exports

# Imported on first use, so that `quakescore --help` does not wait for numpy and numba.
__getattr__, __dir__ = lazy_exports(globals(), "quakescore.public")
