"""Intensities, and the point processes that are simulated from them."""
