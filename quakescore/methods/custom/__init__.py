"""Catalogs drawn from any model, and a test of the user's own statistic among them."""
