"""The log: one JSON object a line on a hosted instance, and only warnings, in plain text, on a laptop."""

import logging
import re
from datetime import UTC, datetime

import orjson

from birddash.service.config import Config

_ORDINARY = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_TOKEN = re.compile(r"(?<![0-9a-f])[0-9a-f]{48}(?![0-9a-f])")


class Lines(logging.Formatter):
    """Adds a record's `extra` facts, and blanks anything shaped like a token, whoever logged it."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        facts = {name: value for name, value in vars(record).items() if name not in _ORDINARY}
        if record.exc_info:
            facts["traceback"] = self.formatException(record.exc_info)
        if self._as_json:
            time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
            head = {"time": time, "level": record.levelname.lower(), "logger": record.name}
            line = orjson.dumps({**head, "event": record.getMessage(), **facts}, default=str).decode()
        else:
            line = " ".join([record.getMessage(), *(f"{name}={value}" for name, value in facts.items())])
        return _TOKEN.sub("[token]", line)


def configure_logs(config: Config) -> None:
    """Send the process's log to standard error, unless its program has set up logging already."""
    root = logging.getLogger()
    if root.handlers:
        return
    as_json = (config.log_format or ("json" if config.hosted else "text")) == "json"
    handler = logging.StreamHandler()
    handler.setFormatter(Lines(as_json))
    root.addHandler(handler)
    if config.hosted or config.log_format:
        logging.getLogger("birddash").setLevel(logging.INFO)
