"""The dashboard. Pages are rendered here; their forms send what they hold to the API."""

from app.web.rendering import ErrorPages
from app.web.routes import install

__all__ = ["ErrorPages", "install"]
