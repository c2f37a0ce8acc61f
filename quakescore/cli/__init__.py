"""The command line. Each command that needs no service is a module with a function `run`."""
