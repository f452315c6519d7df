"""Runs the site under Waitress, with its own worker unless Redis is configured."""

import gc
import os
import signal
import socket
import sys
import threading
from contextlib import ExitStack, suppress

from django.conf import settings
from django.db import connections
from django.urls import reverse

from cfpweb.datadir import create_data_dir, kept_secret
from cfpweb.environment import ignored_settings
from cfpweb.operations.startup import migrate, sole_use, start_django
from cfpweb.reports import pango

_EVERYWHERE = ("0.0.0.0", "::")


def _listen(host: str, port: int) -> socket.socket:
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)


def _name_in_a_url(host: str) -> str:
    if host in _EVERYWHERE:
        return "localhost"
    if ":" in host:
        return f"[{host}]"
    return host


def _allow_host(host: str) -> None:
    name = socket.gethostname() if host in _EVERYWHERE else _name_in_a_url(host)
    os.environ["CFPWEB_ALLOWED_HOSTS"] = f"{os.environ.get('CFPWEB_ALLOWED_HOSTS', '')},{name}"


def _use_the_demos_data() -> None:
    """Apart from real data, so that `serve` never has the demo's accounts."""
    os.environ.update(CFPWEB_DATA_DIR=str(create_data_dir() / "demo"), DATABASE_URL="", REDIS_URL="")
    os.environ.setdefault("CFPWEB_LOG_LEVEL", "WARNING")  # So that the logins stay on the screen.


def _greeting(address: str, *, demo: bool) -> str:
    from cfpweb.accounts import first_start

    public_address = settings.PUBLIC_URL or address
    lines = [f"cfpweb is running at {address}/", f"Data: {settings.DATA_DIR}"]
    if demo:
        from cfpweb.operations.demo import load_demo

        lines += ["", "Made-up demo data. Log in as:", f"  {'username':<12}password"]
        lines += [f"  {name:<12}{password}" for name, password in load_demo(public_address)]
    elif first_start.pending():
        lines += ["", "Create the first administrator at:", f"  {public_address}{first_start.path()}"]
    return "\n".join([*lines, "", "Press Ctrl+C to stop."])


def _settle() -> None:
    """Loads the views and rules, and hides them from the collector, whose full passes held requests for 0.3 s."""
    from cfpweb.studies.rule_files import available_rules

    reverse("home")
    available_rules(None)
    gc.collect()
    gc.freeze()


def _evidence_problems() -> list[str]:
    """With PostgreSQL, nothing else would show that the data folder is the wrong one."""
    from cfpweb.operations.lost_evidence import evidence_not_on_disk

    lost = evidence_not_on_disk()
    if not lost:
        return []
    advice = "Check CFPWEB_DATA_DIR; `cfpweb doctor` lists them."
    return [f"Evidence files missing in {settings.DATA_DIR}: {len(lost)}. {advice}"]


def _warn(problems: list[str]) -> None:
    for problem in problems:
        print(f"WARNING: {problem}", file=sys.stderr)


def _run(listener: socket.socket, host: str, *, demo: bool) -> None:
    from cfpweb.jobs.embedded import embedded_worker
    from cfpweb.jobs.upgrading import outdate_earlier_results
    from cfpweb.operations.web_server import create_web_server
    from cfpweb.rulebook.folder import take_in_rules
    from cfpweb.wsgi import application

    pango_check = threading.Thread(target=pango.warn_if_missing)  # It takes a second, which migrating hides.
    pango_check.start()
    if not os.environ.get("CFPWEB_SECRET_KEY"):
        kept_secret("secret-key")  # Now, so that no request is the first to find that it cannot be written.
    migrate()
    _warn([*ignored_settings(), *take_in_rules(), *_evidence_problems()])
    outdate_earlier_results()
    with ExitStack() as running:
        if not settings.REDIS_URL:
            running.enter_context(embedded_worker())
        greeting = _greeting(f"http://{_name_in_a_url(host)}:{listener.getsockname()[1]}", demo=demo)
        _settle()
        connections.close_all()
        server = create_web_server(application, listener)
        pango_check.join()
        print(greeting, flush=True)
        server.run()


def serve(host: str, port: int, *, demo: bool) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if demo:
        _use_the_demos_data()
    _allow_host(host)
    with suppress(KeyboardInterrupt), _listen(host, port) as listener:
        start_django()
        with sole_use():
            _run(listener, host, demo=demo)
