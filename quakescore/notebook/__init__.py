"""What makes the library easy in a notebook: arguments of many kinds, displays and frames."""
