"""What reacts to the user. No statistics."""

from dash import Dash

from . import cards, catalogue, join, pages, reports, scripts


def register(app: Dash, draw_page: pages.DrawPage) -> None:
    pages.register(app, draw_page)
    for module in (cards, catalogue, join, reports, scripts):
        app.server.register_blueprint(module.routes)
