"""Passwords, kept as Argon2id hashes."""

import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from birddash.data import DataError

SHORTEST, LONGEST = 10, 500

# 19 MiB a hash, so that a class can log in at once on a small server.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19_456, parallelism=1)


def hash_password(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        raise DataError(f"A password needs {SHORTEST} to {LONGEST} characters. A few unrelated words work well.")
    if len(set(password)) < 5:
        raise DataError("This password is too easy to guess. A few unrelated words work well.")
    return _HASHER.hash(_as_bytes(password))


def matches(stored: str | None, password: str) -> bool:
    """Takes as long without a stored hash, so that the time does not tell who has an account."""
    try:
        return _HASHER.verify(stored or _decoy(), _as_bytes(password[: LONGEST + 1])) and bool(stored)
    except (VerificationError, InvalidHashError):
        return False


@cache
def _decoy() -> str:
    return _HASHER.hash("")


def _as_bytes(password: str) -> bytes:
    # A phone and a laptop may spell å with different code points.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
