"""Facts of a catalog alone."""
