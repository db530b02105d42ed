"""Component ids that layouts, callbacks and the browser's scripts share."""

from typing import Any

ADDRESS = "address"  # a store of {"path", "state", "visit"}, set by assets/address.js
PAGE = "page"
ACCOUNT, NOTICE = "account", "notice"
SHARE_VIEW = "share-view"  # a store of {"page", "state", "cards"}, set when the Share button is pressed
SHARE_BODY, SHARE_LABEL, SHARE_OFFERS, SHARE, SHARE_LINK = (
    "share-body",
    "share-label",
    "share-offers",
    "share",
    "share-link",
)
INVITE_TO, INVITE_LABEL, INVITE_ROLE, INVITE, INVITATIONS = (
    "invite-to",
    "invite-label",
    "invite-role",
    "invite",
    "invitations",
)


def setting(name: Any) -> dict[str, Any]:
    """A control whose `value` is a setting."""
    return {"type": "setting", "name": name}
