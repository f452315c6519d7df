"""Runs the real `cfpweb` command."""

import os
import subprocess
import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "cfpweb"]
QUICK_SERVER = [sys.executable, "-P", str(Path(__file__).with_name("quick_server.py"))]
# Without kept bytecode, each process would compile the whole package again.
NOT_INHERITED = ("CFPWEB_", "DJANGO_", "PYTHONDONTWRITEBYTECODE")


def environment(folder, **more):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(NOT_INHERITED)}
    return inherited | {"CFPWEB_DATA_DIR": str(folder / "data"), "DATABASE_URL": "", "REDIS_URL": ""} | more


def cfpweb(folder, *arguments, **variables):
    command = [*COMMAND, *map(str, arguments)]
    env = environment(folder, **variables)
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=120)
