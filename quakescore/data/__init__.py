"""What users bring: grids, windows, catalogs and forecasts, and what is made from them."""
