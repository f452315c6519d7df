"""Django's own commands, kept like cfpweb's from making an installation by mistake."""

import os
import secrets

import django
from django.core.management import execute_from_command_line

from cfpweb.datadir import create_data_dir, data_dir
from cfpweb.environment import read_environment
from cfpweb.operations.startup import require_database_file

_NEED_NO_DATABASE = ("help", "version", "check", "diffsettings", "findstatic", "makemigrations", "sendtestemail")


def _needs_database(arguments: list[str]) -> bool:
    if not arguments or {"-h", "--help", "--version"} & set(arguments):
        return False
    return arguments[0] not in _NEED_NO_DATABASE


def manage(arguments: list[str]) -> None:
    read_environment()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cfpweb.settings")
    if arguments[:1] == ["migrate"]:
        create_data_dir()
    elif _needs_database(arguments):
        django.setup()
        require_database_file()
    elif not os.environ.get("CFPWEB_SECRET_KEY") and not (data_dir() / "secret-key").exists():
        os.environ["CFPWEB_SECRET_KEY"] = secrets.token_urlsafe(48)  # Like the one that `serve` will make.
    execute_from_command_line(["cfpweb manage", *arguments])
