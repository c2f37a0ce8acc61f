"""The dashboard's routes and static files."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from app.web import experiment_page, figures, forms, lists, pages, questions, signing_in


def install(app: FastAPI) -> None:
    app.mount(
        "/static", StaticFiles(packages=[("app.web", "static"), ("quakescore.report", "static")])
    )
    for module in (signing_in, forms, questions, lists, pages, experiment_page, figures):
        app.include_router(module.router, include_in_schema=False)
