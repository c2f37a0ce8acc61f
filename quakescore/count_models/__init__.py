"""Making forecasts of counts: after a mainshock, or from any model."""
