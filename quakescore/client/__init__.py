"""A client of the HTTP API."""

from quakescore.client.client import Client
from quakescore.client.connection import File, Ref, Resource, ServiceError
from quakescore.client.experiments import StandingItem

__all__ = ["Client", "File", "Ref", "Resource", "ServiceError", "StandingItem"]
