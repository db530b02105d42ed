"""Whose turn a job is; and how long a share link lasts, whom it is for, and what it pins."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("priority", sa.Integer, nullable=False, server_default="0"))
    for name in ("started_by", "address", "settings"):
        op.add_column("jobs", sa.Column(name, sa.Text, nullable=False, server_default=""))
    # An unfinished job's key names the code that queued it, so nobody can ask for its result after an upgrade.
    op.execute("DELETE FROM jobs WHERE state IN ('queued', 'running')")
    op.add_column("shares", sa.Column("audience", sa.Text, nullable=False, server_default="anyone"))
    op.add_column("shares", sa.Column("pins", sa.Text, nullable=False, server_default="{}"))
    op.add_column("shares", sa.Column("expires_at", sa.Double))
