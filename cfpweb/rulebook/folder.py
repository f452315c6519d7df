"""Keeps the rules folder's files in the database, so that a backup has them however it is run."""

from contextlib import suppress
from pathlib import Path

from django.db import IntegrityError, transaction
from django.db.models import Q

from cfpweb.engine import StudyError
from cfpweb.engine.rules import configured_folder, files_in, invalid_rule, read_rule, read_rule_file, shipped_files
from cfpweb.issuing.models import IssuedReport
from cfpweb.jobs.models import Job
from cfpweb.rulebook import checking
from cfpweb.rulebook.commands import discard_rule, store_rule, studies_under
from cfpweb.studies.models import Study
from cfpweb.studies.rule_files import RuleFile

_MOST_LINES = 3


def _lines(error: StudyError) -> list[str]:
    lines = [fault.cause.en for fault in error.faults[:_MOST_LINES]]
    if len(error.faults) > _MOST_LINES:
        lines[-1] += f" It has {len(error.faults) - _MOST_LINES} more faults."
    return lines


def file_problems(file: Path) -> list[str]:
    try:
        rule = read_rule_file(file)
    except StudyError as error:
        return _lines(error)
    return _lines(invalid_rule(rule.key, checking.rule_problems(rule)))


def misfit_problems(file: Path) -> list[str]:
    """Of a file that can be read."""
    rule = read_rule_file(file)
    return _lines(invalid_rule(rule.key, checking.misfits(rule, studies_under(None, rule.key))))


def misnamed_files(folder: Path) -> list[str]:
    names = [file.name for file in folder.iterdir() if file.suffix.lower() in (".yml", ".yaml")]
    read_names = {file.name for file in files_in(folder).values()}
    return [f"{name} is not read, since its name does not end in .yaml." for name in names if name not in read_names]


def store_file(file: Path) -> list[str]:
    """Gives what is wrong with it. If it cannot be used, its last sound text stays in use."""
    try:
        with transaction.atomic():
            store_rule(read_rule_file(file), firm_id=None, by=None)
    except StudyError as error:
        return _lines(error)
    except IntegrityError:  # Another server, starting at the same time, has just stored it.
        return []
    return file_problems(file)  # Release 0.1.0 ran with these, so they refuse nothing.


def _discard_removed(folder: Path) -> None:
    """Only a stand-in for a shipped rule goes with its file. Any other may be a restored one, and stays."""
    stand_ins = RuleFile.objects.filter(firm=None, key__in=shipped_files()).exclude(key__in=files_in(folder))
    for file in stand_ins:
        with suppress(StudyError), transaction.atomic():
            discard_rule(file, by=None)


def missing_keys() -> list[str]:
    """Of the rules that studies follow, and that are neither shipped nor in the database."""
    unshipped = Study.objects.exclude(rule__in=shipped_files()).with_rule()
    without_a_file = unshipped.filter(Q(stored_rule_text__isnull=True))
    return sorted(set(without_a_file.values_list("rule", flat=True)))


def _text_last_used(key: str) -> str | None:
    calculations = Job.objects.filter(study__rule=key).exclude(rule_file="")
    if text := calculations.values_list("rule_file", flat=True).first():
        return text
    if report := IssuedReport.objects.filter(study__rule=key).first():
        return report.frozen("rule_file").decode()
    return None


def recover_missing() -> None:
    """An earlier release's backup may lack a rule, but each calculation has kept its text."""
    for key in missing_keys():
        if text := _text_last_used(key):
            with suppress(StudyError), transaction.atomic():
                store_rule(read_rule(key, text), firm_id=None, by=None)


def take_in_rules() -> list[str]:
    """At every start. Gives what the operator must mend; nothing here stops the site."""
    problems = []
    folder = configured_folder()
    if folder and folder.is_dir():
        for file in files_in(folder).values():
            problems += store_file(file)
        problems += misnamed_files(folder)
        _discard_removed(folder)
    elif folder:
        problems.append(f"CFPWEB_RULES_DIR names {folder}, which is no folder.")
    recover_missing()
    for key in missing_keys():
        problems.append(f"Studies follow the rule {key}, which is missing. Upload {key}.yaml under Product rules.")
    return problems
