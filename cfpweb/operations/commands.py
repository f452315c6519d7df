"""The subcommands that open the database. Models can be imported only once Django has started."""

import os
import sys
from argparse import Namespace

from django.conf import settings
from django.db import Error, OperationalError
from filelock import Timeout

from cfpweb.datadir import create_data_dir, data_dir
from cfpweb.environment import SettingError
from cfpweb.operations import server, startup
from cfpweb.operations.manage import manage
from cfpweb.operations.startup import RefusalError, migrate, sole_use, start_django
from cfpweb.reports import pango
from cfpweb.web.migrating import is_fully_migrated
from cfpweb.web.storage import is_from_full_disk


def _site(options: Namespace) -> int:
    server.serve(options.host, options.port, demo=options.command == "demo")
    return 0


def _ping() -> int:
    from cfpweb.jobs import worker

    startup.require_tables()
    if worker.one_answers_here():
        print("A worker answers.")
        return 0
    print("No worker on this host answers.")
    return 1


def _worker(options: Namespace) -> int:
    start_django()
    if not settings.REDIS_URL:
        raise RefusalError("Set REDIS_URL. Without it, `cfpweb serve` starts its own worker.")
    if options.ping:
        return _ping()
    from cfpweb.jobs import worker

    startup.require_database_file()
    create_data_dir()
    pango.warn_if_missing()
    worker.run_worker([*worker.pool_arguments(options.concurrency), f"--hostname={worker.name(os.getpid())}"])
    return 0


def _doctor(options: Namespace) -> int:
    from cfpweb.operations.doctor import examine

    return 0 if examine() else 1


def _manage(options: Namespace) -> int:
    manage(options.arguments)
    return 0


def _audit(options: Namespace) -> int:
    start_django()
    startup.require_firm()
    from cfpweb.issuing.audit import examine, lost_evidence
    from cfpweb.issuing.models import IssuedReport

    if not is_fully_migrated():
        print("Upgrading the database first. An earlier release will no longer open it.", file=sys.stderr)
        with sole_use():  # Not under that release's running server.
            migrate()
    count = 0
    differing = 0
    for report in IssuedReport.objects.order_by("pk").iterator():
        audit = examine(report)
        audit.differences += lost_evidence(report)
        count += 1
        if audit.differences:
            differing += 1
        for difference in audit.differences:
            print(f"{report.number}: {difference}")
        for note in audit.notes:
            print(f"{report.number}: note: {note}")
    print(f"Issued reports checked: {count}. Differing: {differing}.")
    return 1 if differing else 0


def _backup(options: Namespace) -> int:
    start_django()
    from cfpweb.operations.backup import back_up
    from cfpweb.operations.lost_evidence import describe_evidence

    manifest = back_up(options.file)
    print(f"Saved in {options.file} ({manifest.contents}).")
    for file in describe_evidence(manifest.missing):
        print(f"It lacks {file}, which is missing or damaged in the data folder.", file=sys.stderr)
    for name in manifest.missing:
        if name.startswith("rules/"):
            print(f"It lacks {name}, which studies follow. Set CFPWEB_RULES_DIR, and back up again.", file=sys.stderr)
    return 1 if manifest.missing else 0


def _restore(options: Namespace) -> int:
    start_django()
    if not options.file.is_file():
        raise RefusalError(f"No such file: {options.file}")
    from cfpweb.operations.backup import restore, rules_folder
    from cfpweb.operations.lost_evidence import describe_evidence, evidence_not_on_disk
    from cfpweb.rulebook.folder import missing_keys

    with sole_use():
        manifest, changes = restore(options.file)
    print(f"Restored ({manifest.contents}).")
    for change in changes:
        print(change, file=sys.stderr)
    if any(name.startswith("rules/") for name in manifest.files) and not os.environ.get("CFPWEB_RULES_DIR"):
        print(f"Its product rules are in the database. To edit them as files, set CFPWEB_RULES_DIR={rules_folder()}")
    lost = evidence_not_on_disk()
    for file in describe_evidence(lost):
        print(f"The backup lacks {file}. Copy it into the data folder, or attach it again.", file=sys.stderr)
    lost_rules = missing_keys()
    for key in lost_rules:
        print(f"The backup lacks {key}.yaml, which studies follow. Upload it under Product rules.", file=sys.stderr)
    return 1 if lost or lost_rules else 0


_COMMANDS = {
    "demo": _site,
    "serve": _site,
    "worker": _worker,
    "doctor": _doctor,
    "manage": _manage,
    "audit": _audit,
    "backup": _backup,
    "restore": _restore,
}


def _explanation(error: Error | OSError, options: Namespace) -> str:
    cause = " ".join(str(error).split())
    if is_from_full_disk(error):
        return f"A disk is full: {cause}. Free some space; `cfpweb doctor` shows how much there is."
    if isinstance(error, OperationalError):
        return f"cfpweb cannot open its database: {cause}"
    if isinstance(error, Error):
        return f"The database failed: {cause}. Run `cfpweb doctor`."
    if options.command in ("demo", "serve"):
        return f"cfpweb cannot start: {cause}. Check --host, --port and CFPWEB_DATA_DIR."
    return cause


def run(options: Namespace) -> int:
    """Raises RefusalError."""
    try:
        return _COMMANDS[options.command](options)
    except SettingError as error:
        raise RefusalError(str(error)) from error
    except Timeout as error:
        raise RefusalError(f"Another cfpweb already uses {data_dir()}. Stop it, or set CFPWEB_DATA_DIR.") from error
    except (Error, OSError) as error:
        raise RefusalError(_explanation(error, options)) from error
