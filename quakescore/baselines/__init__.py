"""The built-in models, which learn from the past alone."""
