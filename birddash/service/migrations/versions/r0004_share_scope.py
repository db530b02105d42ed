"""What a share link opens, and who made it."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("shares", sa.Column("cards", sa.Text, nullable=False, server_default=""))
    op.add_column("shares", sa.Column("more_refs", sa.Text, nullable=False, server_default=""))
    op.add_column("shares", sa.Column("adjustable", sa.Boolean, nullable=False, server_default=sa.false()))
    op.add_column("shares", sa.Column("made_by", sa.Text, nullable=False, server_default=""))
