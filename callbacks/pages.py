"""From the address to the page, and from the controls to the address."""

from collections.abc import Callable
from typing import Any

from dash import ALL, Dash, Input, Output
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.service import open_share
from birddash.view import ids

DrawPage = Callable[[str, State, int], Component]


def register(app: Dash, draw_page: DrawPage) -> None:
    app.clientside_callback("() => birddash.address.current()", Output(ids.ADDRESS, "data"), Input(ids.ADDRESS, "id"))
    app.clientside_callback(
        "() => birddash.controlsChanged()",
        Input(ids.setting(ALL), "value"),
        prevent_initial_call=True,
    )

    @app.callback(Output(ids.PAGE, "children"), Input(ids.ADDRESS, "data"))
    def show_page(address: Any) -> Component:
        address = address if isinstance(address, dict) else {}
        state, visit = address.get("state"), address.get("visit")
        settings = {name: str(value) for name, value in state.items()} if isinstance(state, dict) else {}
        open_share(settings.get("share", ""))
        return draw_page(str(address.get("path", "")), settings, visit if isinstance(visit, int) else 0)
