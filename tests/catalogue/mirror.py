"""A mirror on loopback that can misbehave."""

import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror, fault = self.server, self.server.fault
        mirror.asked.append(self.path)
        file = mirror.folder / self.path.lstrip("/")
        if not file.is_file():
            return self.send_error(404)
        body = file.read_bytes()
        if fault == "silent":
            return mirror.stopping.wait()
        self.send_response(200)
        if fault != "endless":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(OSError):  # the client gives up
            if fault in ("endless", "trickle"):
                while not mirror.stopping.wait(0.02):
                    self.wfile.write(body if fault == "endless" else b"x")
            else:
                self.wfile.write({"wrong": body[::-1], "cut": body[:10], None: body}[fault])
        return None

    def log_message(self, *_):
        pass


@contextmanager
def running_mirror(folder):
    """Set `fault` to silent, trickle, endless, cut or wrong. `asked` lists the requests."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as mirror:
        mirror.folder, mirror.fault, mirror.asked, mirror.stopping = folder, None, [], threading.Event()
        mirror.url = f"http://127.0.0.1:{mirror.server_port}"
        threading.Thread(target=mirror.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield mirror
        finally:
            mirror.stopping.set()
            mirror.shutdown()


@contextmanager
def dead_address():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"
