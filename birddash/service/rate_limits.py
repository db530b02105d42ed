"""Rate limits, counted in the database so that all processes agree."""

import math
import time
from ipaddress import IPv6Address, IPv6Network

from sqlalchemy import case, update

from birddash.service.database import Database
from birddash.service.errors import OverLimit
from birddash.service.schema import counters
from birddash.service.tokens import hashed

# A class shares one address, so an address may do what this many people may.
PEOPLE_PER_ADDRESS = 100


def network_of(address: str) -> str:
    """What counts as one address. With IPv6, one home or phone may use any of a whole /64 network."""
    try:
        parsed = IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False))


def spend(database: Database, what: str, who: str, limit: int, seconds: float) -> None:
    """Count one more of `what`, and refuse it if that makes more than `limit` in the period."""
    now = time.time()
    over = counters.c.expires_at <= now
    statement = (
        database.insert(counters)
        .values(key=hashed(f"{what} {who}"), count=1, expires_at=now + seconds)
        .on_conflict_do_update(
            index_elements=["key"],
            set_={
                "count": case((over, 1), else_=counters.c.count + 1),
                "expires_at": case((over, now + seconds), else_=counters.c.expires_at),
            },
        )
        .returning(counters.c.count, counters.c.expires_at)
    )
    with database.write() as connection:
        count, ends = connection.execute(statement).one()
    if count > limit:
        minutes = math.ceil((ends - now) / 60)
        wait = f"{minutes} minutes" if minutes > 1 else "a minute"
        raise OverLimit(f"Too many {what} in a short time. Try again in {wait}.")


def refund(database: Database, what: str, who: str) -> None:
    with database.write() as connection:
        connection.execute(update(counters).filter_by(key=hashed(f"{what} {who}")).values(count=counters.c.count - 1))
