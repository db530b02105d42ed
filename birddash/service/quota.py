"""How much a workspace may hold."""

from sqlalchemy import ColumnElement, Connection, func, select

from birddash.service.config import MB, Config
from birddash.service.errors import AccessError, OverLimit
from birddash.service.schema import blobs, studies, workspaces


def quota_mb(kind: str, config: Config) -> float | None:
    if kind == "personal":
        return None
    return config.visitor_quota_mb if kind == "browser" and config.open_to_others else config.workspace_quota_mb


def used_mb(connection: Connection, which: ColumnElement[bool]) -> float:
    """What these workspaces hold, with every version and every deleted study that can still be restored."""
    query = select(func.sum(blobs.c.size)).select_from(blobs.join(studies).join(workspaces)).where(which)
    return float(connection.scalar(query) or 0) / MB


def lock_workspace(connection: Connection, workspace_id: str) -> None:
    """Make the writers of one workspace take turns until the transaction ends."""
    if not connection.scalar(select(workspaces.c.id).filter_by(id=workspace_id).with_for_update()):
        raise AccessError("This workspace no longer exists.")


def check_quota(connection: Connection, workspace_id: str, config: Config, cells: int) -> None:
    """Call after writing a version of this many cells and before committing, so that a refusal undoes the write."""
    kind = connection.execute(select(workspaces.c.kind).filter_by(id=workspace_id)).scalar_one()
    limit = quota_mb(kind, config)
    if limit is None:
        return
    advice = "Delete a study, and erase it from the deleted studies on the Account page."
    if used_mb(connection, workspaces.c.id == workspace_id) > limit:
        raise OverLimit(f"Nothing was saved: this workspace may hold {limit:g} MB. {advice}")
    count = connection.execute(select(func.count()).select_from(studies).filter_by(workspace_id=workspace_id))
    if count.scalar_one() > config.max_studies:
        raise OverLimit(f"Nothing was saved: this workspace may hold {config.max_studies} studies. {advice}")
    visitor = kind == "browser" and config.open_to_others
    if visitor and cells > config.visitor_cells:
        raise OverLimit(
            f"Nothing was saved: this study would hold {cells:,} cells, and one of a visitor who is not logged in may "
            f"hold {config.visitor_cells:,}."
        )
    if visitor and used_mb(connection, workspaces.c.kind == "browser") > config.all_visitors_quota_mb:
        raise OverLimit("Nothing was saved: this site has no room left for visitors' data. Tell whoever runs it.")
