"""Runs the site under Waitress, with its own worker unless Redis is configured."""

import os
import signal
import socket
import sys
from contextlib import nullcontext

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connections
from filelock import FileLock, Timeout
from waitress import create_server

from cfpweb.datadir import data_dir

_EVERYWHERE = ("0.0.0.0", "::")


def _start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "cfpweb.settings"
    os.environ["CFPWEB_DEBUG"] = "0"
    django.setup()


def _listen(host: str, port: int) -> socket.socket:
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)


def _greeting(address: str, demo: bool) -> str:
    from cfpweb.accounts import first_start

    lines = [f"cfpweb is running at {address}/", f"Data: {settings.DATA_DIR}"]
    if demo:
        from cfpweb.demo import load_demo

        lines += ["", "Made-up demo data. Log in as:", f"  {'username':<12}password"]
        lines += [f"  {name:<12}{password}" for name, password in load_demo(settings.PUBLIC_URL or address)]
    elif first_start.pending():
        lines += ["", "Create the first administrator at:", f"  {address}{first_start.path()}"]
    return "\n".join([*lines, "", "Press Ctrl+C to stop."])


def _run(listener: socket.socket, host: str, demo: bool) -> None:
    name = f"[{host}]" if ":" in host else host
    names = socket.gethostname() if host in _EVERYWHERE else name
    os.environ["CFPWEB_ALLOWED_HOSTS"] = f"{os.environ.get('CFPWEB_ALLOWED_HOSTS', '')},{names}"
    _start_django()
    from cfpweb.jobs.embedded import embedded_worker
    from cfpweb.wsgi import application

    call_command("migrate", verbosity=0, interactive=False)
    with nullcontext() if settings.REDIS_URL else embedded_worker():
        address = f"http://{'localhost' if host in _EVERYWHERE else name}:{listener.getsockname()[1]}"
        greeting = _greeting(address, demo)
        connections.close_all()
        scheme = "https" if settings.BEHIND_HTTPS else "http"
        server = create_server(
            application, sockets=[listener], threads=8, url_scheme=scheme, max_request_body_size=2**26
        )
        print(greeting, flush=True)
        server.run()


def serve(host: str, port: int, *, demo: bool) -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        if demo:  # Apart from real data, so that `serve` never has the demo's accounts.
            os.environ.update(CFPWEB_DATA_DIR=str(data_dir() / "demo"), DATABASE_URL="", REDIS_URL="")
        alone = nullcontext() if os.environ.get("REDIS_URL") else FileLock(data_dir() / "server.lock", timeout=0)
        with _listen(host, port) as listener, alone:
            _run(listener, host, demo)
    except Timeout:
        print(f"Another cfpweb already uses {data_dir()}. Stop it, or set CFPWEB_DATA_DIR.", file=sys.stderr)
    except OperationalError as error:
        print(f"cfpweb cannot open its database: {error}", file=sys.stderr)
    except OSError as error:
        print(f"cfpweb cannot start: {error}. Check --host, --port and CFPWEB_DATA_DIR.", file=sys.stderr)
    except KeyboardInterrupt:
        return 0
    else:
        return 0
    return 2


def work(concurrency: int) -> int:
    if not os.environ.get("REDIS_URL"):
        print("Set REDIS_URL. Without it, `cfpweb serve` starts its own worker.", file=sys.stderr)
        return 2
    _start_django()
    from cfpweb.jobs.worker import run_worker

    run_worker([f"--concurrency={concurrency}"])
    return 0


def audit() -> int:
    _start_django()
    from cfpweb.issuing.audit import differences
    from cfpweb.issuing.models import IssuedReport

    call_command("migrate", verbosity=0, interactive=False)
    count = differing = 0
    for report in IssuedReport.objects.order_by("pk").iterator():
        found = [f"{report.number}: {difference}" for difference in differences(report)]
        count, differing = count + 1, differing + bool(found)
        print(*found, sep="\n", end="\n" * bool(found))
    print(f"Issued reports checked: {count}. Differing: {differing}.")
    return int(differing > 0)
