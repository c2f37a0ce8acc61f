"""Intensities fitted to a catalog: ETAS, and kernel estimates."""

from quakescore.models.forecasting import FitWarning, forecast_from, simulate
from quakescore.models.kinds import read_fit

__all__ = ["FitWarning", "forecast_from", "read_fit", "simulate"]
