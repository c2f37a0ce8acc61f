"""A bundle: a zip archive with an evaluation's inputs, request and results, to run it again."""

from quakescore.bundle.archive import FORMAT, write
from quakescore.bundle.differences import Match
from quakescore.bundle.reproduction import Reproduction, reproduce

__all__ = ["FORMAT", "Match", "Reproduction", "reproduce", "write"]
