"""Runs the real `cfpweb` command."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

COMMAND = [sys.executable, "-m", "cfpweb"]


def environment(folder, **more):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(("CFPWEB_", "DJANGO_"))}
    return inherited | {"CFPWEB_DATA_DIR": str(folder / "data"), "DATABASE_URL": "", "REDIS_URL": ""} | more


def cfpweb(folder, *arguments, **variables):
    command = [*COMMAND, *map(str, arguments)]
    env = environment(folder, **variables)
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=120)


@contextmanager
def site(folder, command, **variables):
    """A running server on a free port. What it logs must be clean."""
    log = folder / "server.log"
    with log.open("w") as errors:
        arguments = [*COMMAND, command, "--port", "0"]
        env = environment(folder, **variables)
        server = subprocess.Popen(arguments, cwd=folder, env=env, stdout=subprocess.PIPE, stderr=errors, text=True)
    with server:
        try:
            printed = ""
            while "Ctrl+C" not in printed:
                line = server.stdout.readline()
                assert line, log.read_text()
                printed += line
            yield SimpleNamespace(url=re.search(r"http://[^/]+", printed)[0], printed=printed, process=server)
        finally:
            server.terminate()
    assert "Traceback" not in log.read_text(), log.read_text()
