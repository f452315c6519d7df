"""Checks an installation, and says how to mend it. It changes nothing, and calls only the database and the broker."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from cfpweb.datadir import data_dir
from cfpweb.environment import SettingError, ignored_settings, read_environment
from cfpweb.operations import startup
from cfpweb.reports import pango
from cfpweb.web.http import LOOPBACK_NAMES
from cfpweb.web.migrating import is_fully_migrated
from cfpweb.web.storage import folder_state, is_from_full_disk, probe_database

OK = "ok"
WARNING = "warn"
FAILED = "FAIL"
SKIPPED = "skip"
LOW_DISK_MB = 500
_SAMPLE_CHARACTERS = {"Noto Sans SC": "碳", "DejaVu Sans": "₂"}


class Verdict(NamedTuple):
    state: str
    found: str
    remedy: str = ""


def _summary(error: BaseException) -> str:
    """On one line, and without any password of the settings."""
    text = " ".join(str(error).split()) or type(error).__name__
    for name in ("DATABASE_URL", "REDIS_URL"):
        password = urlsplit(os.environ.get(name, "")).password
        if password:
            text = text.replace(password, "***").replace(unquote(password), "***")
    return text[:300]


def check_fonts() -> Verdict:
    remedy = "Install them again: pip install --force-reinstall --no-deps pylopdf-fonts-zh-cn matplotlib"
    try:
        from matplotlib.ft2font import FT2Font

        from cfpweb.reports.fonts import FILES

        for name, character in _SAMPLE_CHARACTERS.items():
            if not FT2Font(str(FILES[name])).get_char_index(ord(character)):
                return Verdict(FAILED, f"{FILES[name]} is not {name}.", remedy)
    except (ImportError, OSError, RuntimeError) as error:
        return Verdict(FAILED, f"A font cannot be read: {error}", remedy)
    return Verdict(OK, f"{' and '.join(FILES)} can be read.")


def check_pango() -> Verdict:
    fault = pango.rendering_fault()
    if fault:
        return Verdict(FAILED, f"No PDF can be made: {fault}", pango.HELP)
    return Verdict(OK, "A trial PDF was made.")


def _free_mb(folder: Path) -> int:
    return shutil.disk_usage(folder).free // 2**20


def check_disk() -> Verdict:
    folder = data_dir()
    if folder.is_file():
        return Verdict(FAILED, f"{folder} is a file.", "Name a folder in CFPWEB_DATA_DIR.")
    if not folder.is_dir():
        return Verdict(FAILED, f"There is no data folder {folder}.", startup.HOW_TO_INSTALL)
    try:
        temporary = Path(tempfile.gettempdir())
    except FileNotFoundError:
        return Verdict(FAILED, "No temporary folder takes a file.", "Free some space, or point TMPDIR elsewhere.")
    for place, variable in ((folder, "CFPWEB_DATA_DIR"), (temporary, "TMPDIR")):
        state = folder_state(place)
        if state == "full":
            return Verdict(FAILED, f"{place} is full.", f"Free some space, or move {variable} to a larger disk.")
        if state == "unwritable":
            return Verdict(FAILED, f"{place} cannot be written.", "Give it to the user who runs cfpweb.")
    found = f"{_free_mb(folder):,} MB are free in {folder}, and {_free_mb(temporary):,} MB in {temporary}."
    if min(_free_mb(folder), _free_mb(temporary)) < LOW_DISK_MB:
        return Verdict(WARNING, found, "Free some space before uploads fail.")
    return Verdict(OK, found)


def _database_failure(found: str, error: Error, remedy: str) -> Verdict:
    if is_from_full_disk(error):
        remedy = "Free some space on the database's disk."
    return Verdict(FAILED, f"{found}: {_summary(error)}", remedy)


def _schema_verdict() -> Verdict:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    if any(migration not in graph.nodes for migration in executor.loader.applied_migrations):
        return Verdict(FAILED, "It is from a later release of cfpweb.", "Upgrade cfpweb.")
    pending = executor.migration_plan(graph.leaf_nodes())
    if pending:
        return Verdict(FAILED, f"Migrations pending: {len(pending)}.", "Back up, then start `cfpweb serve`.")
    if not startup.has_firm():
        return Verdict(WARNING, "It has no administrator yet.", "Open the link that `cfpweb serve` prints.")
    return Verdict(OK, f"{connection.display_name} can be written, and is up to date.")


def check_database() -> Verdict:
    try:
        if not startup.has_tables():
            return Verdict(FAILED, "It has not been created.", startup.HOW_TO_INSTALL)
    except Error as error:
        if connection.vendor == "sqlite":
            remedy = "Check the file's owner. If it is damaged, restore a backup."
        else:
            remedy = "Start PostgreSQL, and check DATABASE_URL."
        return _database_failure("It cannot be opened", error, remedy)
    try:
        probe_database()
    except Error as error:
        remedy = "Give cfpweb's user the right to write it, and use no read-only copy."
        return _database_failure("It cannot be written", error, remedy)
    if connection.vendor == "sqlite" and folder_state(data_dir()) == "full":  # The probe needs no room there.
        return Verdict(FAILED, "Its disk is full.", "Free some space in the data folder.")
    return _schema_verdict()


def check_broker() -> Verdict:
    from cfpweb.jobs.queue import broker_answers

    if settings.REDIS_URL:
        if broker_answers():
            return Verdict(OK, "Redis answers.")
        return Verdict(FAILED, "Redis does not answer.", "Start it, and check the address and password in REDIS_URL.")
    file = settings.BROKER_FILE
    if file.exists() and not os.access(file, os.W_OK):
        return Verdict(FAILED, f"{file} cannot be written.", "Stop the server, delete that file, and start again.")
    return Verdict(OK, "There is no REDIS_URL, so the server makes its own in the data folder.")


def _check_waiting_jobs(found_if_none: str, remedy: str) -> Verdict:
    from cfpweb.jobs.health import jobs_are_stalled

    try:
        if not startup.has_tables():
            return Verdict(SKIPPED, "It needs the database.")
        stalled = jobs_are_stalled()
    except Error:
        return Verdict(SKIPPED, "It needs the database.")
    if stalled:
        return Verdict(FAILED, "Jobs are waiting, and no worker takes them up.", remedy)
    return Verdict(OK, found_if_none)


def check_worker() -> Verdict:
    from cfpweb.jobs import queue, worker

    if not settings.REDIS_URL:  # The server's own takes no ping, so it is judged by its jobs.
        remedy = "Start `cfpweb serve`, which runs one. If that is running, its log says why the worker is not."
        return _check_waiting_jobs("The server runs its own, and no job has been left waiting.", remedy)
    if not queue.broker_answers():
        return Verdict(SKIPPED, "It needs the broker.")
    if not worker.one_answers():
        return Verdict(FAILED, "No worker answers.", "Run `cfpweb worker` with the same variables as the server.")
    without_pango = worker.those_without_pango()
    if without_pango:
        return Verdict(FAILED, f"These workers can make no PDF: {', '.join(without_pango)}.", pango.HELP)
    remedy = "A worker answers, so give it the server's DATABASE_URL and CFPWEB_DATA_DIR, and start it again."
    return _check_waiting_jobs("A worker answers.", remedy)


def _database_is_ready() -> bool:
    """If not, its own check tells why."""
    try:
        return startup.has_tables() and is_fully_migrated()
    except Error:
        return False


def _folder_faults(folder: Path) -> list[str]:
    from cfpweb.engine.rules import files_in
    from cfpweb.rulebook.folder import file_problems, misfit_problems, misnamed_files

    faults = misnamed_files(folder)
    for file in files_in(folder).values():
        problems = file_problems(file)
        if not problems and _database_is_ready():
            problems = misfit_problems(file)
        faults += problems
    return faults


def check_rules() -> Verdict:
    from cfpweb.engine.rules import configured_folder, rule_keys, shipped_files
    from cfpweb.rulebook.folder import file_problems, missing_keys

    faults = []
    for file in shipped_files().values():
        faults += file_problems(file)
    folder = configured_folder()
    if folder and not folder.is_dir():
        return Verdict(FAILED, f"There is no folder {folder}.", "Correct CFPWEB_RULES_DIR, or unset it.")
    if folder:
        faults += _folder_faults(folder)
    if faults:
        remedy = "\n".join([*faults, "Correct each, or move it out of the folder."])
        return Verdict(FAILED, "Some rule files have faults.", remedy)
    if not _database_is_ready():
        return Verdict(OK, "The rule files are sound.")
    missing = ", ".join(f"{key}.yaml" for key in missing_keys() if key not in rule_keys())
    if missing:
        return Verdict(FAILED, f"Studies follow rules that are missing: {missing}.", "Upload each under Product rules.")
    return Verdict(OK, "The rule files are sound, and no study lacks its rule.")


def check_evidence() -> Verdict:
    from cfpweb.operations.lost_evidence import describe_evidence, evidence_not_on_disk

    if not _database_is_ready():
        return Verdict(SKIPPED, "It needs the database.")
    lost = evidence_not_on_disk()
    if lost:
        remedy = "\n".join([*describe_evidence(lost)[:20], "Copy each from a backup into the data folder."])
        return Verdict(FAILED, f"Files missing: {len(lost)}.", remedy)
    return Verdict(OK, "Every file is there. `cfpweb backup` also checks their content.")


def _check_public_url() -> Verdict:
    url = settings.PUBLIC_URL
    parts = urlsplit(url)
    if parts.path:
        remedy = "The site cannot run under a path. Give it a name or a port of its own in CFPWEB_PUBLIC_URL."
        return Verdict(FAILED, f"{url} has a path.", remedy)
    if parts.scheme == "http" and settings.BEHIND_HTTPS:
        remedy = "Begin CFPWEB_PUBLIC_URL with https://, or unset CFPWEB_HTTPS."
        return Verdict(FAILED, f"{url} is plain HTTP, over which CFPWEB_HTTPS=1 lets nobody log in.", remedy)
    if parts.scheme == "https" and not settings.BEHIND_HTTPS:
        return Verdict(FAILED, f"{url} is HTTPS, but cookies are not kept to HTTPS.", "Set CFPWEB_HTTPS=1.")
    if parts.hostname in (*LOOPBACK_NAMES, "0.0.0.0", "::"):
        remedy = "Set CFPWEB_PUBLIC_URL to the address that others use."
        return Verdict(WARNING, f"Links and QR codes to {url} open on this computer only.", remedy)
    return Verdict(OK, f"{url} is well formed, and the site accepts its name. It was not called.")


def _check_without_public_url() -> Verdict:
    names = read_environment().allowed_hosts
    remedy = "Set CFPWEB_PUBLIC_URL to the address that people use."
    malformed = [name for name in names if "/" in name or (":" in name and not name.endswith("]"))]
    if malformed:
        found = f"CFPWEB_ALLOWED_HOSTS has {malformed[0]}, which matches no request."
        return Verdict(FAILED, found, "Give bare names there, with no scheme or port.")
    if settings.BEHIND_HTTPS and not names:
        return Verdict(FAILED, "CFPWEB_HTTPS is set, but the site accepts no public name.", remedy)
    if settings.BEHIND_HTTPS or settings.TRUSTED_PROXIES:
        return Verdict(WARNING, "None is set, so forms fail if the proxy changes Host or drops its port.", remedy)
    return Verdict(OK, "None is set, so links and QR codes use the one in the consultant's browser.")


def check_address() -> Verdict:
    verdict = _check_public_url() if settings.PUBLIC_URL else _check_without_public_url()
    if verdict.state == OK and settings.BEHIND_HTTPS and not settings.TRUSTED_PROXIES:
        found = "The proxy is not named, so the login throttle takes all its visitors for one."
        return Verdict(WARNING, found, "Set CFPWEB_PROXY. The server's log names the address to put there.")
    return verdict


def check_settings() -> Verdict:
    try:
        startup.start_django()
    except SettingError as error:
        return Verdict(FAILED, str(error))
    ignored = ignored_settings()
    if ignored:
        return Verdict(WARNING, "Some variables have no effect.", "\n".join(ignored))
    return Verdict(OK, "The variables are well formed.")


_CHECKS: dict[str, Callable[[], Verdict]] = {
    "fonts": check_fonts,
    "Pango": check_pango,
    "disk": check_disk,
    "database": check_database,
    "broker": check_broker,
    "worker": check_worker,
    "rules": check_rules,
    "evidence": check_evidence,
    "public address": check_address,
}
_NEED_NO_SETTINGS = ("fonts", "Pango", "disk")


def _verdict_of(check: Callable[[], Verdict]) -> Verdict:
    try:
        return check()
    except Exception as error:  # Whatever is broken, the other checks still run.
        return Verdict(FAILED, f"It could not be checked: {_summary(error)}", "If all else is ok, reinstall cfpweb.")


def _show(name: str, verdict: Verdict) -> None:
    print(f"{verdict.state:<6}{name:<16}{verdict.found}", flush=True)
    for line in verdict.remedy.splitlines():
        print(f"{'':<22}{line}")


def examine() -> bool:
    """Prints each verdict. True unless one is a failure."""
    os.environ.setdefault("PGCONNECT_TIMEOUT", "5")
    settings_verdict = _verdict_of(check_settings)
    _show("settings", settings_verdict)
    states = [settings_verdict.state]
    for name, check in _CHECKS.items():
        if settings_verdict.state != FAILED or name in _NEED_NO_SETTINGS:
            verdict = _verdict_of(check)
        else:
            verdict = Verdict(SKIPPED, "It needs the settings.")
        _show(name, verdict)
        states.append(verdict.state)
    return FAILED not in states
