"""Throw-away servers on loopback: Postgres, Redis, the service and Celery workers."""

import collections
import io
import logging
import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

import httpx
import psutil
import psycopg
import uvicorn

from app.api import job_pool
from app.api.job_calls import Answering
from app.logs import JsonLines
from app.server import create_app
from app.settings import Settings
from app.store import blobs, evaluations, fits, keys, schema
from app.store.database import Database
from quakescore.cli.main import main
from quakescore.formats.writers import csep_ascii
from tests.support import needs
from workers.job import Worker

BIN = Path(sys.executable).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(condition, seconds=60, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
    return value


def environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("QUAKESCORE_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of many processes compiles anew
    own = {f"QUAKESCORE_{name.upper()}": str(value) for name, value in settings.items()}
    return inherited | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"} | own


def cli(*arguments, cwd=None, **settings):
    """A command, in this process."""
    printed, said = io.StringIO(), io.StringIO()
    with (
        mock.patch.dict(os.environ, environment(**settings)),
        mock.patch("app.logs.configure"),
        chdir(cwd or "."),
        redirect_stdout(printed),
        redirect_stderr(said),
    ):
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as ending:
            code = ending.code
    return subprocess.CompletedProcess(arguments, code, printed.getvalue(), said.getvalue())


def cli_process(*arguments, cwd=None, **settings):
    command = [BIN / "quakescore", *map(str, arguments)]
    env = environment(**settings)
    return subprocess.run(command, capture_output=True, text=True, env=env, cwd=cwd, timeout=300)


class Process:
    def __init__(self, command, **options):
        self.command, self.options = list(map(str, command)), options
        self.start()

    def start(self):
        self.log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self.process = subprocess.Popen(
            self.command, stdout=self.log, stderr=self.log, start_new_session=True, **self.options
        )

    def output(self):
        self.log.seek(0)
        return self.log.read()

    def says(self, pattern, seconds=240):
        def found():
            assert self.process.poll() is None, self.output()
            return re.search(pattern, self.output())

        return until(found, seconds)

    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(30)

    def close(self):
        """kill -9, of it and all that it started."""
        with suppress(psutil.NoSuchProcess):
            for each in self.family():
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Postgres(Process):
    def __init__(self):
        programs = needs.postgres()
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp())
        options = {"cwd": self.folder}
        if os.geteuid() == 0:  # Postgres refuses to run as root
            shutil.chown(self.folder, "nobody")
            options["user"] = "nobody"
        flags = ["-D", "data", "-U", "postgres", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run([programs / "initdb", *flags], check=True, capture_output=True, **options)
        flags = ["-D", "data", "-p", self.port, "-h", "127.0.0.1", "-k", ""]
        super().__init__([programs / "postgres", *flags], **options)

    def start(self):
        super().start()
        self.says("ready to accept connections")

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        server = f"postgresql://postgres@127.0.0.1:{self.port}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        self.stop(signal.SIGQUIT)
        shutil.rmtree(self.folder)


class PgBouncer(Process):
    """In transaction mode, with fewer connections to Postgres than the service opens."""

    def __init__(self, postgres):
        self.port, file = free_port(), postgres.folder / "pgbouncer.ini"
        (postgres.folder / "users").write_text('"postgres" ""')
        file.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            "auth_type = trust\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 4\n"
        )
        program = shutil.which("pgbouncer", path="/usr/sbin") or needs.program("pgbouncer")
        super().__init__([program, file], **postgres.options)
        self.says("process up")


class Redis(Process):
    def __init__(self, certificate=None, key=None):
        self.port = free_port()
        self.url = f"redis{'s' * bool(key)}://127.0.0.1:{self.port}/0"
        flags = ["--port", 0 if key else self.port, "--bind", "127.0.0.1", "--save", ""]
        if key:
            flags += ["--tls-port", self.port, "--tls-auth-clients", "no"]
            flags += ["--tls-cert-file", certificate, "--tls-key-file", key]
        super().__init__([needs.program("redis-server"), *flags])

    def start(self):
        super().start()
        self.says("Ready to accept")


def certificate_in(folder):
    """For 127.0.0.1, and its key."""
    files = folder / "certificate", folder / "key"
    flags = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = [needs.program("openssl"), *flags.split(), "-out", files[0], "-keyout", files[1]]
    subprocess.run(command, check=True, capture_output=True)
    return files


class TlsProxy(Process):
    """nginx, which serves a service under a prefix."""

    def __init__(self, server, prefix, folder):
        port, (certificate, key) = free_port(), certificate_in(folder)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (folder / "nginx.conf").write_text(f"""
            daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}
            http {{
                access_log off; {"".join(f"{kind}_temp_path {folder};" for kind in kinds)}
                server {{
                    listen 127.0.0.1:{port} ssl;
                    ssl_certificate {certificate}; ssl_certificate_key {key};
                    location {prefix}/ {{
                        proxy_pass {server.url}/;
                        proxy_set_header Host $http_host;
                        proxy_set_header X-Forwarded-Proto https;
                    }}
                }}
            }}""")
        self.url = f"https://127.0.0.1:{port}{prefix}/"
        super().__init__([needs.program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"])
        until((folder / "pid").exists)


class Api(httpx.Client):
    def ok(self, method, url, status=200, **request):
        response = self.request(method, url, **request)
        assert response.status_code == status, response.text
        return response.json() if "json" in response.headers.get("content-type", "") else response

    def send_file(self, kind, file, **fields):
        part = (file.name, file.read_bytes()) if isinstance(file, Path) else ("file", file)
        return self.post(f"/v1/{kind}", files={"file": part}, data=fields)

    def upload(self, kind, file, **fields):
        response = self.send_file(kind, file, **fields)
        assert response.status_code == 201, response.text
        return response.json()

    def submit(self, **request):
        return self.ok("POST", "/v1/evaluations", 202, json=request)

    def finished(self, thing, kind="evaluations"):
        return self.ok("GET", f"/v1/{kind}/{thing['id']}?wait=120")

    def post_json(self, path, status=201, **body):
        return self.ok("POST", f"/v1/{path}", status, json=body)

    def forecast(self, forecast, **fields):
        """The id of a gridded forecast, once it is uploaded."""
        period = {
            "start": forecast.window.start.isoformat(),
            "end": forecast.window.end.isoformat(),
        }
        return self.upload("forecasts", b"".join(csep_ascii(forecast)), **period | fields)["id"]

    def leaderboard(self, experiment, **query):
        return self.ok(
            "GET", f"/v1/experiments/{experiment['id']}/leaderboard", params={"wait": 200} | query
        )

    def results(self, evaluation):
        """Every result by key, without its links."""
        evaluation = self.finished(evaluation)
        assert {entry["status"] for entry in evaluation["results"]} == {"successful"}, evaluation
        whole = (self.ok("GET", entry["links"]["json"]) for entry in evaluation["results"])
        return {each["key"]: {k: v for k, v in each.items() if k != "links"} for each in whole}

    def evaluate(self, **request):
        return self.results(self.submit(**request))


def client_of(server, key):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return Api(base_url=server.url, headers=headers, timeout=300, trust_env=False)


def database_of(server):
    where = {k: v for k, v in server.settings.items() if k in ("data_dir", "database_url")}
    server.database = getattr(server, "database", None) or Database(Settings(**where))
    return server.database


def job_of(server, evaluation):
    """The row of its first job."""
    return evaluations.get(database_of(server), evaluation["id"]).jobs[0]


def with_key(server, role, name=None):
    """A client that has a new key."""
    return client_of(server, keys.create(database_of(server), name or role, role))


class Server(Process):
    def __init__(self, *flags, program=BIN / "quakescore", cwd=None, under=(), **settings):
        self.settings, port = settings, free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.api = Api(base_url=self.url, timeout=300, trust_env=False)
        command = [*under, program, "serve", "--port", port, *flags]
        super().__init__(command, env=environment(**settings), cwd=cwd)

    def start(self):
        super().start()
        self.says("is serving at")


class Log(logging.Handler):
    def __init__(self):
        super().__init__()
        self.lines = collections.deque(maxlen=5000)
        self.setFormatter(JsonLines())
        for name in ("app", "workers"):
            logging.getLogger(name).addHandler(self)
            logging.getLogger(name).setLevel("INFO")

    def emit(self, record):
        self.lines.append(self.format(record))


LOG = Log()


class ThreadQueue:
    """One worker on a thread, in place of the service's worker processes."""

    def __init__(self, settings):
        self.called, self.closed = threading.Event(), False
        self.thread = threading.Thread(target=self.work, args=[settings], daemon=True)
        self.thread.start()

    def work(self, settings):
        worker = Worker(settings)
        while settings.workers and not self.closed:
            self.called.clear()
            if not worker.run_next() and not self.closed:
                self.called.wait()
        worker.database.close()

    def wake(self, jobs):
        self.called.set()

    def check(self):
        pass

    def close(self):
        self.closed = True
        self.called.set()
        self.thread.join(5)


class JobThread:
    """In place of a job's process. It cannot be killed."""

    is_alive, is_slowed = True, False

    def __init__(self, settings, folder, warms_up):
        self.answer = Answering(settings, folder)

    def wait_until_ready(self):
        pass

    def kill(self):
        pass

    def slow_down(self):
        self.is_slowed = True

    def close(self):
        self.answer.database.close()


def only_in_jobs(load):
    """So every test of a route also shows that the API's own threads load no model or catalog."""

    def guarded(*arguments):
        name = threading.current_thread().name
        assert not name.startswith(("AnyIO", "short-read", "event loop")), "that needs a job"
        return load(*arguments)

    return guarded


job_pool.JobProcess = JobThread
blobs.get_array, fits.fit_in_json = map(only_in_jobs, (blobs.get_array, fits.fit_in_json))


class Service:
    """The real app on loopback, in this process. `Server` is the same as a process of its own."""

    def __init__(self, **settings):
        self.settings = settings
        with mock.patch.dict(os.environ, environment(**settings)):
            parsed = Settings.from_environment()
        database = schema.open_database(parsed)
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self.api = Api(base_url=self.url, timeout=300, trust_env=False)
        app = create_app(parsed, database, lambda: self.server.should_exit)
        self.server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False))
        self.thread = threading.Thread(
            target=self.server.run, args=[[listener]], daemon=True, name="event loop"
        )
        with (
            mock.patch("workers.embedded.EmbeddedQueue", ThreadQueue),
        ):
            self.thread.start()
            until(lambda: self.server.started, pause=0.01)

    def output(self):
        """The log of every service in this process."""
        return "\n".join(LOG.lines.copy())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.server.should_exit = True
        self.thread.join(30)


def worker(**settings):
    return Process([BIN / "quakescore", "worker"], env=environment(**settings | {"workers": 1}))


@contextmanager
def deployment(postgres, workers=2, **settings):
    """The service on Postgres and Redis, with Celery workers of one process each."""
    with ExitStack() as stack:
        redis = stack.enter_context(Redis())
        settings |= {"database_url": postgres.new_database(), "broker_url": redis.url}
        schema.migrate(Database(Settings(database_url=settings["database_url"])))
        started = [stack.enter_context(worker(**settings)) for _ in range(workers)]
        server = stack.enter_context(Server(**settings))
        server.redis, server.workers = redis, started
        yield server
