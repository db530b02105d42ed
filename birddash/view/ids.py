"""Component ids that layouts, callbacks and the browser's scripts share."""

from typing import Any

ADDRESS = "address"  # a store of {"path", "state", "visit"}, set by assets/address.js
PAGE = "page"
ACCOUNT = "account"


def setting(name: Any) -> dict[str, Any]:
    """A control whose `value` is a setting."""
    return {"type": "setting", "name": name}
