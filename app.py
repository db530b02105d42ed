"""Builds the dashboard. Run it with `python app.py`, or serve it with `gunicorn app:server`."""

from pathlib import Path
from typing import TYPE_CHECKING

import dash
from flask import Flask
from flask_compress import Compress

from birddash.service import Config, install, load_config, open_services, start_worker_until_exit
from birddash.topics.overview.summary import SUMMARY
from birddash.topics.overview.topic import SIX_PLOTS

# In a wheel, this file and its folders stand inside the birddash package.
if TYPE_CHECKING or not __package__:
    import callbacks
    import layouts
else:
    from . import callbacks, layouts


def create_app(config: Config) -> dash.Dash:
    flask = Flask(__name__, static_folder=None)
    flask.config.update(COMPRESS_ALGORITHM="gzip", COMPRESS_LEVEL=4, COMPRESS_MIN_SIZE=2000)
    Compress(flask)
    assets = Path(__file__).parent / "assets"
    dashboard = dash.Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]  # Dash takes a Flask app, though its annotation leaves that out
        title="birddash",
        update_title="",
        assets_folder=str(assets),
        include_assets_files=False,
        index_string=layouts.index_html(config.path_prefix, callbacks.serve_bundles(flask, assets)),
        requests_pathname_prefix=config.path_prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
    )
    dashboard.layout = layouts.shell(config.path_prefix)
    callbacks.register(dashboard, layouts.draw_page)
    install(flask, open_services(config), dashboard.csp_hashes)
    return dashboard


def prepare_first_page() -> None:
    """Fill the cache with the opening plots, while the first browser is still loading its scripts."""
    server.test_client().get(f"/api/cards/{SUMMARY.id},{','.join(SIX_PLOTS)}")


if __name__ == "__main__":
    import sys

    from birddash.cli import main

    main(["serve", *sys.argv[1:]])
else:
    config = load_config()
    app = create_app(config)
    server = app.server
    start_worker_until_exit(config)
