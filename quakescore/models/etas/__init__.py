"""The ETAS model: its likelihood, its backgrounds, and the search for its parameters."""
