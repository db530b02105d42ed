"""Random names and secrets. Only a token's hash is ever stored."""

import hashlib
import secrets


def new_id() -> str:
    return secrets.token_hex(8)


def new_token() -> str:
    return secrets.token_hex(24)


def hashed(token: str) -> str:
    """A fast hash is enough, since a token is 192 random bits."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
