"""gunicorn reads this from the folder that it starts in. Its command line overrides it."""

import gc
import os

from gunicorn.glogging import Logger

from birddash.service.config import load_config
from birddash.service.logs import configure_logs
from birddash.service.turns import THREADS

# NumPy's own threads only compete with the other processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

workers = int(os.environ.get("BIRDDASH_WEB_PROCESSES") or min(os.cpu_count() or 1, 4))
threads = THREADS if load_config().open_to_others else 8  # started as they are needed
timeout = 120
graceful_timeout = 25
keepalive = 75  # longer than nginx keeps an idle connection, so that it never reuses one that is closing
control_socket_disable = True


def post_worker_init(worker):
    gc.freeze()  # the libraries' objects all stay, and every request waits while they are searched for garbage


class InBirddashLog(Logger):
    """gunicorn's own messages join birddash's log, in its format, unless --error-logfile sends them elsewhere."""

    def setup(self, cfg):
        super().setup(cfg)
        if cfg.errorlog == "-" and load_config().hosted:
            configure_logs(load_config())
            self.error_log.handlers.clear()
            self.error_log.propagate = True


logger_class = InBirddashLog
