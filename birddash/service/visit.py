"""The one door to studies, uploads and jobs. Every id that a browser sends is checked here."""

import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO, Any, Literal

from sqlalchemy import Row

from birddash.data import DataError, Dataset, Study
from birddash.data.species.filling import BIRD_STUDY, bird_study
from birddash.examples import EXAMPLES, example
from birddash.service import answers, shares, uploads
from birddash.service.access import Role, at_least, granted_study
from birddash.service.asker import Asker
from birddash.service.catalogue import downloads
from birddash.service.config import Config
from birddash.service.errors import AccessError, Conflict, Unavailable
from birddash.service.jobs.board import JobStatus, StudyJob
from birddash.service.jobs.queue import Lane
from birddash.service.store import KEEP_DELETED, Version
from birddash.service.text import one_line
from birddash.service.transfer import exporting, importing
from birddash.service.upload_jobs import UploadJob, keys_of

_EXPORTS_PER_MINUTE = 10
_SURVEY_COLUMNS = 4
_POLL_SECONDS = 0.3
_IMPORT_SECONDS = 240  # less than the proxy waits
_STORED_REF = re.compile(r"([0-9a-f]{16})(?:\.([0-9]{1,9}))?")
_NOT_FOUND = "This study was not found. It may have been deleted, or belong to a workspace that you are not in."


@dataclass(frozen=True)
class StudyEntry:
    ref: str
    name: str
    description: str
    simulated: bool
    group: Literal["Your studies", "Library", "Examples"]
    kinds: tuple[str, ...]
    editable: bool = False
    erased_at: float | None = None  # for a deleted study, when it can no longer be restored


class Visit(Asker):
    """A ref is `example-SLUG`, `library-SLUG`, `ID.VERSION`, or a bare `ID` for the newest version."""

    def studies(self) -> list[StudyEntry]:
        if self.shared:
            return [_entry(row, False, ref, tuple(self.study(ref).datasets)) for ref, row in self._share[1].items()]
        entries = []
        with suppress(Unavailable):  # the header says so, and the examples still work
            entries += self._listed(deleted=False)
        if self._sees_library:
            entries += [
                StudyEntry(f"library-{slug}", name, description, simulated, "Library", kinds)
                for slug, name, description, simulated, kinds in self.services.library.entries()
            ]
        return entries + [
            StudyEntry(f"example-{slug}", each.name, each.description, True, "Examples", each.kinds)
            for slug, each in EXAMPLES.items()
        ]

    def own_refs(self) -> list[str]:
        """Those of the chosen workspace's studies, or of a share link's. There is at least one."""
        refs = list(self.shared.refs) if self.shared else [entry.ref for entry in self._listed(deleted=False)]
        if not refs:
            raise self._refusal("You have no studies yet. Add one on the Data page.")
        return refs

    def study(self, ref: str) -> Study:
        if self.shared:
            if ref not in self.shared.refs:
                raise AccessError("This link opens only the view that was shared.")
            name = self.shared.pins.get("names", {}).get(ref, "")
            return self.services.store.load(self._share[1][ref], int(ref.partition(".")[2]), name)
        source, _, slug = str(ref).partition("-")
        if source == "example" and slug in EXAMPLES:
            return example(slug)
        if source == "example" and slug.startswith(BIRD_STUDY):
            return bird_study(slug.removeprefix(BIRD_STUDY), downloads(self.services.config))
        if source == "library" and self._sees_library and (found := self.services.library.study(slug)):
            return found
        return self.services.store.load(*self._stored(ref, "viewer"))

    def pinned(self, ref: str) -> str:
        """The ref with its version."""
        if self.shared or not _STORED_REF.fullmatch(str(ref)):
            self.study(ref)
            return ref
        row, number = self._stored(ref, "viewer")
        return f"{row.id}.{number}"

    def may_edit(self, ref: str) -> bool:
        try:
            self._stored(ref, "editor")
        except (AccessError, Unavailable):
            return False
        return True

    def require_editor(self, ref: str) -> None:
        self._stored(ref, "editor")

    def create_study(self, study: Study, note: str = "", staged: Iterable[str] | None = None) -> str:
        """Save a new study, then discard these staged uploads (by default, all of this visitor's)."""
        self._workspace_as("editor")
        self._spend("saves", self.services.config.uploads_per_minute)
        ref = self.services.store.create(self._workspace_for_saving(), study, self._author, note)
        self.discard(staged)
        return ref

    def save(self, ref: str, datasets: Iterable[Dataset], note: str = "", staged: Iterable[str] | None = None) -> str:
        """Add or replace data sets. Raises `Conflict` unless `ref` is the newest version."""
        saved = self._change(*self._stored(ref, "editor"), note, datasets=list(datasets))
        self.discard(staged)
        return saved

    def remove_dataset(self, ref: str, kind: str, note: str = "") -> str:
        return self._change(*self._stored(ref, "editor"), note, without=kind)

    def restore(self, ref: str, newest: int | None = None) -> str:
        """Make a copy of this version the newest. Raises `Conflict` if `newest`, the last that the user saw, is not."""
        row, number = self._stored(ref, "editor")
        return self._change(row, newest or row.version, f"Restored version {number}", back_to=number)

    def history(self, ref: str) -> list[Version]:
        return self.services.store.history(self._stored(ref, "viewer")[0].id)

    def rename(self, ref: str, name: str, description: str | None = None, was: tuple[str, str] | None = None) -> None:
        """`was` is the name and description that the user saw. Raises `Conflict` if they have changed since."""
        row, _ = self._stored(ref, "editor")
        if not one_line(name):
            raise DataError("A study needs a name.")
        described = row.description if description is None else one_line(description, 2000)
        seen = was or (row.name, row.description)
        unchanged = {"name": one_line(seen[0]), "description": one_line(seen[1], 2000)}
        if not self.services.store.amend(row.id, unchanged, name=one_line(name), description=described):
            raise Conflict(
                "Nothing was saved: someone has changed the name or description meanwhile. Reload to see it."
            )

    def delete(self, ref: str) -> None:
        """It can be restored for 30 days."""
        self.services.store.delete(self._stored(ref, "editor")[0].id)

    def deleted(self) -> list[StudyEntry]:
        return self._listed(deleted=True)

    def undelete(self, ref: str) -> str:
        row, _ = self._stored(ref, "editor", deleted=True)
        self.services.store.amend(row.id, deleted_at=None)
        return f"{row.id}.{row.version}"

    def erase(self, ref: str) -> None:
        """Remove a deleted study for good."""
        self.services.store.erase(self._stored(ref, "owner", deleted=True)[0].id)

    def share(self, view: shares.Shared) -> str:
        """Return the link's token. Only an owner may open coordinates or downloads to others than members."""
        needed: Role = "owner" if view.coordinates or view.downloads else "editor"
        found = [self._stored(ref, "viewer" if view.audience == "members" else needed) for ref in view.refs]
        if len({row.workspace_id for row, _ in found}) != 1:
            raise DataError("A link shows the studies of one workspace.")
        self._spend("share links", self.services.config.uploads_per_minute)
        names = {f"{row.id}.{number}": row.name for row, number in found}
        pinned = replace(view, refs=tuple(names), author=self._author, pins={**view.pins, "names": names})
        if self.person:
            return shares.create(self._database, pinned, self.person.id, self.credentials.login)
        return shares.create(self._database, pinned, "", self.credentials.browser)

    def share_links(self) -> list[shares.Shared]:
        return shares.listed(self._database, self._workspace_as("editor").id)

    def revoke(self, share_id: str) -> None:
        editable = [each.id for each in self.workspaces if at_least(each.role, "editor")]
        if not shares.revoke(self._database, editable, share_id):
            raise AccessError("This link was not found. It may have been revoked already.")

    def role_for(self, ref: str) -> Role:
        """This visitor's role in a stored study's workspace."""
        return self._stored(ref, "viewer")[0].role

    def stage(self, name: str, stream: IO[bytes]) -> str:
        config = self.services.config
        visitor = self._workspace_as("editor").kind == "browser" and config.open_to_others
        self._spend("uploads", config.uploads_per_minute)
        return uploads.stage(self._database, config, self._holder, name, stream, visitor)

    def config_for_files(self) -> Config:
        """A site reads no more for a visitor than they may keep."""
        config = self.services.config
        if not config.open_to_others or self._workspace_as("editor").kind != "browser":
            return config
        most = {"max_rows": config.visitor_cells // _SURVEY_COLUMNS, "max_unpacked_mb": config.visitor_quota_mb}
        return config.model_copy(update={name: min(limit, getattr(config, name)) for name, limit in most.items()})

    def staged(self, upload_id: str) -> tuple[str, bytes]:
        upload = self._upload(upload_id)
        return upload.name, b"".join(uploads.parts(self._database, upload))

    def staged_bytes(self, upload_ids: Iterable[str]) -> int:
        return sum(self._upload(each).size for each in upload_ids)

    def upload_job(self, upload_ids: Sequence[str], request: dict[str, Any]) -> UploadJob:
        own = [self._upload(each).id for each in upload_ids]
        return UploadJob(self.services.jobs, self._requester, self._spend_a_job, own, request)

    def discard(self, upload_ids: Iterable[str] | None = None) -> None:
        if upload_ids is not None and not (upload_ids := list(upload_ids)):
            return
        with suppress(Unavailable):  # they expire anyway, and a save that worked must not be reported as failed
            uploads.discard(self._database, self._holder, upload_ids)
            self.services.jobs.drop(keys_of(self._holder))

    def remembered_answers(self) -> answers.Answers:
        """Those that the chosen workspace's files were given when they were saved."""
        return answers.remembered(self._database, self._workspace_as("editor").id)

    def remember_answers(self, given: answers.Answers) -> None:
        with suppress(Unavailable):
            answers.remember(self._database, self._workspace_as("editor").id, given)

    def export_workspace(self, stream: IO[bytes]) -> str:
        """Write the chosen workspace as a zip, and return its name."""
        workspace = self._workspace_as("owner")
        self._spend("exports", _EXPORTS_PER_MINUTE)
        exporting.export_workspace(self.services.store, workspace.id, workspace.name, stream)
        return workspace.name

    def import_workspace(self, stream: IO[bytes]) -> int:
        """Add an exported workspace's studies to the chosen one, and return their number."""
        self._workspace_as("editor")
        self._spend("uploads", self.services.config.uploads_per_minute)
        config = self.config_for_files()

        def run_job(request: dict[str, Any]) -> bytes:
            spool.seek(0)
            staged = [self.stage("The zip", spool)]
            try:
                job, deadline = self.upload_job(staged, request), time.monotonic() + _IMPORT_SECONDS
                with self.out_of_turn():
                    while not isinstance(result := job.outcome(Study.of("", ())), bytes):
                        if time.monotonic() > deadline:
                            raise Unavailable(f"Nothing was imported, since it took too long. {importing.BY_COMMAND}")
                        time.sleep(_POLL_SECONDS)
                return result
            finally:
                self.discard(staged)

        with tempfile.TemporaryFile(dir=config.folder()) as spool:  # a zip is read from its end
            shutil.copyfileobj(stream, spool)
            return importing.import_workspace(self._database, config, self._workspace_for_saving(), spool, run_job)

    # A job's key is a hash of its data and settings. Compute it from a study that this visit opened; never take
    # one from the browser.

    def job(self, key: str) -> JobStatus | None:
        return self.services.jobs.status(key, self._requester)

    def start_job(self, key: str, study: Study, request: dict[str, Any], lane: Lane = "quick") -> JobStatus:
        """Start it, or start it again if it failed or was cancelled."""
        status = self.job(key)
        if status is None or status.state in ("failed", "cancelled"):
            self._spend_a_job()
            self.services.jobs.start(key, self._requester, study, request, lane)
        return self.job(key) or JobStatus("queued")

    def note_job(self, key: str, ref: str, name: str, arguments: Mapping[str, Any]) -> None:
        """Let `study_jobs` find a job that has been started. Only a member's stored study keeps such notes."""
        with suppress(AccessError):
            row, number = self._stored(ref, "viewer")
            self.services.jobs.note(key, self._holder, row.id, number, name, arguments)

    def study_jobs(self, ref: str, name: str) -> list[StudyJob]:
        """Those of this analysis or fetch, for any version of the study, the newest first."""
        try:
            return self.services.jobs.noted(self._holder, self._stored(ref, "viewer")[0].id, name)
        except AccessError:
            return []

    def forget_jobs(self, ref: str, name: str) -> None:
        self.services.jobs.forget(self._holder, self._stored(ref, "viewer")[0].id, name)

    def cancel_job(self, key: str) -> None:
        self.services.jobs.cancel(key, self._requester)

    def job_result(self, key: str) -> bytes | None:
        return self.services.jobs.file(key, "result")

    def job_preview(self, key: str) -> bytes | None:
        return self.services.jobs.file(key, "preview")

    def _spend_a_job(self) -> None:
        self._spend("long calculations", self.services.config.jobs_per_minute)

    def _upload(self, upload_id: str) -> Row[Any]:
        self._workspace_as("editor")
        try:
            return uploads.described(self._database, upload_id, self._holder)
        except AccessError as gone:
            raise (self._refusal(str(gone)) if self.credentials.login else gone) from None

    @property
    def _sees_library(self) -> bool:
        with suppress(Unavailable):
            return self.services.config.visitors_see_library or any(each.kind != "browser" for each in self.workspaces)
        return False

    def _listed(self, deleted: bool) -> list[StudyEntry]:
        rows = self.services.store.listed(self.workspace.id, deleted) if self.workspace and self.workspace.id else []
        return [_entry(row, self.can_edit, f"{row.id}.{row.version}", tuple(row.kinds.split())) for row in rows]

    def _stored(self, ref: str, needed: Role, deleted: bool = False) -> tuple[Row[Any], int]:
        """The study's row and the version meant, if this visitor has the role in its workspace."""
        if self.shared:
            raise AccessError("This link opens only the view that was shared.")
        if at_least(needed, "editor") and str(ref).startswith(("example-", "library-")):
            raise AccessError("Examples and library studies cannot be changed. Save a copy as your own study.")
        parts = _STORED_REF.fullmatch(str(ref))
        row = granted_study(self._database, self.credentials, parts[1]) if parts else None
        if not parts or not row or deleted != (row.deleted_at is not None):
            raise AccessError(_NOT_FOUND) if row else self._refusal(_NOT_FOUND)
        if deleted and row.deleted_at + KEEP_DELETED < time.time():
            raise AccessError(_NOT_FOUND)
        self._require(row.role, needed)
        number = int(parts[2]) if parts[2] else row.version
        if not 1 <= number <= row.version:
            raise AccessError(f"This study has no version {number}.")
        return row, number

    def _change(self, row: Row[Any], base: int, note: str, **change: Any) -> str:
        self._spend("saves", self.services.config.uploads_per_minute)
        if self.workspace and self.workspace.id == row.workspace_id:
            self._workspace_for_saving()
        return self.services.store.change(row, base, self._author, note, **change)


def _entry(row: Row[Any], editable: bool, ref: str, kinds: tuple[str, ...]) -> StudyEntry:
    erased_at = row.deleted_at and row.deleted_at + KEEP_DELETED
    return StudyEntry(ref, row.name, row.description, row.simulated, "Your studies", kinds, editable, erased_at)
