"""The subcommands that open the database. Models can be imported only once Django has started."""

import os
import sys
from argparse import Namespace

from django.db import OperationalError
from filelock import Timeout

from cfpweb.datadir import data_dir
from cfpweb.operations import server
from cfpweb.operations.startup import RefusalError, migrate, sole_use, start_django


def _site(options: Namespace) -> int:
    server.serve(options.host, options.port, demo=options.command == "demo")
    return 0


def _worker(options: Namespace) -> int:
    if not os.environ.get("REDIS_URL"):
        raise RefusalError("Set REDIS_URL. Without it, `cfpweb serve` starts its own worker.")
    start_django()
    from cfpweb.jobs import worker

    if options.ping:
        print("A worker answers." if (found := worker.one_answers_here()) else "No worker on this host answers.")
        return int(not found)
    worker.run_worker([f"--concurrency={options.concurrency}", f"--hostname={worker.name(os.getpid())}"])
    return 0


def _audit(options: Namespace) -> int:
    start_django()
    from cfpweb.issuing.audit import examine, lost_evidence
    from cfpweb.issuing.models import IssuedReport

    migrate()
    count = differing = 0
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
    return int(differing > 0)


def _backup(options: Namespace) -> int:
    start_django()
    from cfpweb.operations.backup import back_up

    manifest = back_up(options.file)
    print(f"Saved in {options.file} ({manifest.contents}).")
    for name in manifest.missing:
        print(f"It lacks {name}, which is missing or damaged in the data folder.", file=sys.stderr)
    return int(bool(manifest.missing))


def _restore(options: Namespace) -> int:
    start_django()
    from cfpweb.operations.backup import restore, rules_folder

    with sole_use():
        manifest = restore(options.file)
    print(f"Restored ({manifest.contents}).")
    if any(name.startswith("rules/") for name in manifest.files) and not os.environ.get("CFPWEB_RULES_DIR"):
        print(f"It has product rules of its own: set CFPWEB_RULES_DIR={rules_folder()}")
    return 0


_COMMANDS = {"demo": _site, "serve": _site, "worker": _worker, "audit": _audit, "backup": _backup, "restore": _restore}


def run(options: Namespace) -> int:
    """Raises RefusalError."""
    try:
        return _COMMANDS[options.command](options)
    except Timeout as error:
        raise RefusalError(f"Another cfpweb already uses {data_dir()}. Stop it, or set CFPWEB_DATA_DIR.") from error
    except OperationalError as error:
        raise RefusalError(f"cfpweb cannot open its database: {error}") from error
    except OSError as error:
        hint = f"cfpweb cannot start: {error}. Check --host, --port and CFPWEB_DATA_DIR."
        raise RefusalError(hint if "port" in options else str(error)) from error
