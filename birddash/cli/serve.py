"""`birddash serve`"""

import gc
import os
import signal
import socket
import sys
import threading
import webbrowser
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from birddash.data import DataError

_USUAL_PORT = 8050


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: 8050, or any that is free.")] = None,
    library: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="Offer this folder's files as studies.")
    ] = None,
    lessons: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="Add this folder's Markdown files as lessons.")
    ] = None,
    classroom: Annotated[
        bool, typer.Option("--classroom", help="Let devices on your network open examples, lessons and shared views.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Run the dashboard."""
    from birddash.service.listening import serve_forever

    host = "0.0.0.0" if classroom else host
    listener = _listen(host, port)
    # The app and the worker both read their settings from the environment.
    if library:
        os.environ["BIRDDASH_LIBRARY"] = str(library.resolve())
    if lessons:
        os.environ["BIRDDASH_LESSONS"] = str(lessons.resolve())
    if classroom:
        open_to_network(listener.getsockname()[1])
    gc.disable()  # the libraries' objects all stay, and searching them for garbage takes a quarter of the start-up
    dashboard = import_module(_app_module())
    server = dashboard.server
    gc.freeze()
    gc.enable()
    services = server.extensions["birddash"]
    shown_host = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    address = f"http://{shown_host}:{listener.getsockname()[1]}{services.config.path_prefix}"
    if not services.config.hosted:
        address += f"?token={services.personal_token()}"
    typer.echo(f"birddash is running at {address}\nPress Ctrl+C to stop it.")
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    threading.Thread(target=dashboard.prepare_first_page, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    serve_forever(server, listener, services.config)


def open_to_network(port: int) -> None:
    addresses = network_addresses()
    if not addresses:
        raise DataError("This computer is on no network, so a class cannot reach it.")
    os.environ["BIRDDASH_ALLOWED_HOSTS"] = " ".join([os.environ.get("BIRDDASH_ALLOWED_HOSTS", ""), *addresses])
    public = os.environ.get("BIRDDASH_PUBLIC_URL") or f"http://{addresses[0]}:{port}/"
    os.environ["BIRDDASH_PUBLIC_URL"] = public
    typer.echo(f"Students can open {public}")


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses, with those of Wi-Fi and cable before those of tunnels and containers."""
    import psutil

    state = psutil.net_if_stats()
    found = [
        (not name.lower().startswith(("wl", "wi-fi", "en", "eth")), each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if each.family == socket.AF_INET and name in state and state[name].isup
    ]
    return [address for _, address in sorted(found) if not address.startswith(("127.", "169.254."))]


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, _USUAL_PORT if port is None else port), family=family)
    except OSError as problem:
        if port is None:
            return _listen(host, 0)
        raise DataError(f"Cannot listen on {host}, port {port}: {problem.strerror}.") from None


def _app_module() -> str:
    """In a wheel the app lies inside the package. In a checkout it lies beside it."""
    package = Path(__file__).resolve().parents[1]
    if (package / "_dashboard").is_dir():
        return "birddash._dashboard.app"
    sys.path.insert(0, str(package.parent))
    return "app"
