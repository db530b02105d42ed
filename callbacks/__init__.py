"""What reacts to the user. No statistics."""

from dash import Dash

from . import (
    actions,
    cards,
    catalogue,
    dialogs,
    join,
    pages,
    people,
    reports,
    scripts,
    shares,
    species,
    studies,
    uploads,
    weather,
    workspace_zip,
)
from .bundles import serve_bundles

__all__ = ["register", "serve_bundles"]


def register(app: Dash, draw_page: pages.DrawPage) -> None:
    pages.register(app, draw_page)
    dialogs.register(app)
    species.register(app)
    weather.register(app)
    for module in (
        actions,
        cards,
        catalogue,
        join,
        people,
        reports,
        scripts,
        shares,
        species,
        studies,
        uploads,
        weather,
        workspace_zip,
    ):
        app.server.register_blueprint(module.routes)
