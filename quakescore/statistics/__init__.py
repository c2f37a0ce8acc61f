"""Statistics that know no forecasts: Monte Carlo p-values, envelopes, sums over pairs."""
