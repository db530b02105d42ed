import logging
import signal
import threading
from contextlib import closing


def worker() -> None:
    """Run long jobs for the web servers that use the same database and queue."""
    from birddash.service import load_config, open_services
    from birddash.service.jobs.worker import Worker
    from birddash.service.logs import configure_logs

    config = load_config()
    configure_logs(config)
    log = logging.getLogger("birddash.worker")
    logging.getLogger("birddash").setLevel(logging.INFO)
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    with closing(open_services(config)) as services:
        running = Worker(services)
        running.start()
        log.info("worker started", extra={"quick_jobs": config.quick_jobs, "slow_jobs": config.slow_jobs})
        while not stopping.wait(0.5):  # on Windows, Ctrl-C does not interrupt a wait without an end
            pass
        running.stop()
    log.info("worker stopped")
