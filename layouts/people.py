"""The login, join and account pages. Their scripts fill them, so that passwords pass through no callback."""

from typing import Any

from dash import html

from birddash.view.page import Page


def _filled_by_script(path: str, title: str) -> Page:
    marks: dict[str, Any] = {"data-people": path, "aria-busy": "true"}
    return Page(path, title, title, body=lambda _: html.Div(**marks))


PAGES = (
    _filled_by_script("login", "Log in"),
    _filled_by_script("join", "Join"),
    _filled_by_script("account", "Account"),
)
