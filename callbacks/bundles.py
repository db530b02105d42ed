"""The dashboard's own scripts as one file, and its styles as another: thirty requests would delay the first plot."""

import hashlib
from pathlib import Path

from flask import Flask, Response

from .scripts import KEEP_A_YEAR

_KINDS = {"js": "text/javascript", "css": "text/css"}
# A script that fails, as one may in an old browser, must not stop those after it.
_WRAPPERS = {"js": b"try {\n%b\n} catch (problem) { console.error(problem); }", "css": b"%b"}


def serve_bundles(server: Flask, assets: Path) -> dict[str, str]:
    """Return the address of each kind, below the root. It changes with the content, so browsers may keep the file."""
    joined = {
        kind: b"\n".join(_WRAPPERS[kind] % path.read_bytes() for path in sorted(assets.glob(f"*.{kind}")))
        for kind in _KINDS
    }

    @server.get("/_dash-component-suites/birddash.<any(js, css):kind>")
    def bundle(kind: str) -> Response:
        return Response(joined[kind], mimetype=_KINDS[kind], headers=KEEP_A_YEAR)

    return {
        kind: f"_dash-component-suites/birddash.{kind}?v={hashlib.sha256(content).hexdigest()[:12]}"
        for kind, content in joined.items()
    }
