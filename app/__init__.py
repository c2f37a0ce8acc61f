"""The HTTP service, and the commands that run it."""
