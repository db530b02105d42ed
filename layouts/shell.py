"""What stays while pages change: the theme, the header and the HTML around them."""

import html as markup
import json
from importlib.metadata import version

from dash import dcc, html
from dash.development.base_component import Component

from birddash.figures import theme
from birddash.teaching.glossary import glossary
from birddash.topics.registry import RESETS
from birddash.view import ids
from birddash.view.forms import dialog, marks

from .site import NAVIGATION, PAGES


def index_html(root: str, bundles: dict[str, str]) -> str:
    config = {
        "root": root,
        "pages": list(PAGES),
        "resets": RESETS,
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
    notice = html.P(id=ids.NOTICE, className="bd-site-notice", role="status")
    share = dialog("Share this view", html.Div(id=ids.SHARE_BODY, className="bd-share"))
    stores = dcc.Store(ids.ADDRESS), dcc.Store(ids.SHARE_VIEW)
    return html.Div([*stores, skip, _header(root), notice, html.Main(id=ids.PAGE, tabIndex=-1), share])


def _header(root: str) -> Component:
    icon = html.Img(src=f"{root}assets/icon.svg", alt="", width=28, height=28)
    links = [html.A(page.title, href=page.path, **marks(page=page.path)) for page in NAVIGATION]
    theme_toggle = html.Button(className="bd-theme", **marks(action="theme", label="Switch between light and dark"))
    search = html.Button(
        className="bd-search-button", title="Search (key: /)", **marks(action="search", label="Search")
    )
    return html.Header(
        [
            html.A([icon, "birddash"], href=NAVIGATION[0].path, className="bd-brand"),
            html.Nav(links, className="bd-nav", **marks(label="Pages")),
            html.Div([search, html.Div(id=ids.ACCOUNT), theme_toggle], className="bd-header-tools"),
        ],
        className="bd-header",
    )
