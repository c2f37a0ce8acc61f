import gc
import logging
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from argparse import Namespace

import uvicorn

from app.api.authentication import is_loopback
from app.commands import example
from app.commands.startup import starting
from app.server import create_app
from app.store import keys
from app.store.schema import open_database
from quakescore.errors import InputError

logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    with starting(root_path=arguments.root_path) as settings:
        database = open_database(settings)
        admin_key = settings.admin_key and settings.admin_key.get_secret_value().strip()
        if admin_key:
            keys.adopt(database, admin_key)
            if keys.caller_of(database, admin_key) is None:
                logger.warning("QUAKESCORE_ADMIN_KEY was revoked, and stays so")
        if not is_loopback(arguments.host) and not keys.any_exist(database):
            raise InputError(
                f"a service without keys listens only on loopback, and not on {arguments.host!r}; "
                "run `quakescore keys create --name NAME --role admin` first, or set "
                "QUAKESCORE_ADMIN_KEY"
            )
    listener = _listen(arguments.host, arguments.port)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    url += settings.root_path

    app = create_app(settings, database, lambda: server.should_exit)
    config = uvicorn.Config(
        app, log_config=None, access_log=False, timeout_graceful_shutdown=10, timeout_keep_alive=30
    )
    server: uvicorn.Server = uvicorn.Server(config)

    def announce() -> None:
        while not server.started:
            time.sleep(0.02)
        gc.freeze()  # or each full collection walks every module while requests wait
        if arguments.example:
            example.show(url, admin_key or None)
        print(f"Quakescore is serving at {url} (API: {url}/docs). Stop it with Ctrl-C.", flush=True)
        # Without a screen, webbrowser would start a text browser in this terminal.
        has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        if arguments.open and has_screen and sys.stdout.isatty():
            webbrowser.open(url)

    threading.Thread(target=announce, daemon=True).start()
    # uvicorn stops cleanly and then raises the signal again, which should not read as a kill.
    signal.signal(signal.SIGTERM, lambda *_: None)
    sys.setswitchinterval(0.001)  # or each step of a poll waits for a thread that makes a list
    server.run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on {host}:{port} ({error}); try another --port") from None
    # Connections inherit this. Without it, every small reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
