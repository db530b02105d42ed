"""Large tables in blocks; what was revoked; the jobs that a study asked for; and the answers that files were given."""

import zlib

import sqlalchemy as sa
from alembic import op

from birddash.data.stored import blobs_of, opened

revision = "0006"
down_revision = "0005"

# A table of less JSON than this takes little memory to read, and stays as it is.
_LARGE_BYTES = 2_000_000
_BLOBS = sa.table("blobs", *map(sa.column, ("study_id", "hash", "size")), sa.column("data", sa.LargeBinary))
_VERSIONS = sa.table("versions", *map(sa.column, ("study_id", "number", "contents")))


def upgrade() -> None:
    op.create_table(
        "revocations",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("at", sa.Double, nullable=False),
    )
    op.create_table(
        "study_jobs",
        sa.Column("study_id", sa.Text, sa.ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("key", sa.Text, sa.ForeignKey("jobs.key", ondelete="CASCADE"), primary_key=True),
        sa.Column("holder", sa.Text, primary_key=True),
        sa.Column("version", sa.Integer, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "arguments")),
        sa.Column("asked_at", sa.Double, nullable=False),
    )
    op.add_column("workspaces", sa.Column("answers", sa.Text, nullable=False, server_default="{}"))
    op.drop_column("jobs", "settings")
    # An unfinished job's key names the code that queued it, so nobody can ask for its result after an upgrade.
    op.execute("DELETE FROM jobs WHERE state IN ('queued', 'running')")
    connection = op.get_bind()
    for study_id, name in connection.execute(sa.select(_BLOBS.c.study_id, _BLOBS.c.hash)).all():
        data = connection.execute(sa.select(_BLOBS.c.data).filter_by(study_id=study_id, hash=name)).scalar_one()
        if len(zlib.decompressobj().decompress(data, _LARGE_BYTES)) == _LARGE_BYTES:
            _cut_into_blocks(connection, study_id, name, data)


def _cut_into_blocks(connection: sa.Connection, study_id: str, old: str, data: bytes) -> None:
    new, blobs = blobs_of(opened(data, {}))
    held = set(connection.scalars(sa.select(_BLOBS.c.hash).filter_by(study_id=study_id)))
    for name in blobs.keys() - held:
        connection.execute(
            sa.insert(_BLOBS).values(study_id=study_id, hash=name, size=len(blobs[name]), data=blobs[name])
        )
    connection.execute(sa.delete(_BLOBS).filter_by(study_id=study_id, hash=old))
    renamed = sa.func.replace(_VERSIONS.c.contents, old, new)
    connection.execute(sa.update(_VERSIONS).filter_by(study_id=study_id).values(contents=renamed))
