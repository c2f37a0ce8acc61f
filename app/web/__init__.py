"""The dashboard. Pages are rendered here; their forms send what they hold to the API."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from app.web import forms, pages, signing_in
from app.web.rendering import ErrorPages

__all__ = ["ErrorPages", "install"]


def install(app: FastAPI) -> None:
    app.mount(
        "/static", StaticFiles(packages=[(__name__, "static"), ("quakescore.report", "static")])
    )
    for module in (signing_in, forms, pages):
        app.include_router(module.router, include_in_schema=False)
