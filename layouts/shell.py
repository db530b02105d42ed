"""What stays while pages change: the theme, the header and the HTML around them."""

import html as markup
import json
from importlib.metadata import version
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from birddash.figures import theme
from birddash.teaching.glossary import glossary
from birddash.view import ids

from .site import NAVIGATION, PAGES

_TEALS = ["#e4f1ef", "#cdeae7", "#9fdcd6", "#7cd6cd", "#5fd0c6", "#2fa79e", "#17857f", "#0f6b67", "#0f5f5c", "#0a4745"]
_THEME: Any = {
    "colors": {"brand": _TEALS},
    "primaryColor": "brand",
    "primaryShade": {"light": 7, "dark": 4},
    "autoContrast": True,
    "fontFamily": "var(--bd-sans)",
    "headings": {"fontFamily": "var(--bd-serif)"},
    "defaultRadius": "md",
}


def index_html(root: str, bundles: dict[str, str]) -> str:
    config = {
        "root": root,
        "pages": list(PAGES),
        "plotly": f"{root}_dash-component-suites/plotly.min.js?v={version('plotly')}",
        "template": theme.TEMPLATE,
        "dark": theme.DARK,
        "glossary": [vars(term) for term in glossary()],
    }
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
{{%metas%}}
<meta name="birddash" content="{markup.escape(json.dumps(config))}">
<meta name="color-scheme" content="light dark">
<title>{{%title%}}</title>
<link rel="icon" href="{root}assets/icon.svg">
<link rel="preload" as="script" href="{config["plotly"]}">
{{%css%}}
<link rel="stylesheet" href="{root}{bundles["css"]}">
</head>
<body>
<noscript>birddash needs JavaScript.</noscript>
{{%app_entry%}}
<footer>{{%config%}}<script src="{root}{bundles["js"]}"></script>{{%scripts%}}{{%renderer%}}</footer>
</body>
</html>"""


def shell(root: str) -> Component:
    skip = html.A("Skip to the content", href=f"#{ids.PAGE}", className="bd-button bd-skip")
    return dmc.MantineProvider(
        [dcc.Store(id=ids.ADDRESS), skip, _header(root), html.Main(id=ids.PAGE, tabIndex=-1)],
        theme=_THEME,
        defaultColorScheme="auto",
    )


def _header(root: str) -> Component:
    icon = html.Img(src=f"{root}assets/icon.svg", alt="", width=28, height=28)
    links = [html.A(page.title, href=page.path, **_attribute("data-page", page.path)) for page in NAVIGATION]
    theme_toggle = dmc.ColorSchemeToggle(
        lightIcon=html.Span("☀\ufe0e"),
        darkIcon=html.Span("☾"),
        variant="subtle",
        size="lg",
        **_attribute("aria-label", "Switch between light and dark"),
    )
    return html.Header(
        [
            html.A([icon, "birddash"], href=NAVIGATION[0].path, className="bd-brand"),
            html.Nav(links, className="bd-nav", **_attribute("aria-label", "Pages")),
            html.Div([html.Div(id=ids.ACCOUNT), theme_toggle], className="bd-header-tools"),
        ],
        className="bd-header",
    )


def _attribute(name: str, value: str) -> dict[str, Any]:
    return {name: value}
