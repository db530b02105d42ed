"""The child process of a job: `python -m birddash.job`. It imports only what its task needs."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from birddash.analysis.results import Progress
from birddash.data import Study
from birddash.service import run_child

# Each takes what `work` takes.
TASKS = {
    "analysis": "birddash.serving.computing:compute",
    "fetch": "birddash.serving.fetches:run_fetch",
    "reading": "birddash.view.upload_reading:read_in_job",
    "import": "birddash.service.transfer.importing:read_in_job",
}


def work(study: Study, request: dict[str, Any], progress: Progress, preview: Callable[[bytes], None]) -> bytes:
    return resolve_name(TASKS[request["task"]])(study, request, progress, preview)


if __name__ == "__main__":
    run_child(work)
