"""Adding, replacing and removing a rule."""

from hashlib import sha256
from pathlib import PurePath

from django.db import transaction

from cfpweb.accounts.commands import current_actor, lock_firm
from cfpweb.accounts.models import Firm, User
from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.rules import Rule, decode_rule, invalid_rule, shipped_files, shipped_rule
from cfpweb.engine.text import Text, say
from cfpweb.jobs.models import Job
from cfpweb.rulebook import checking
from cfpweb.studies.editing import editing_unasked
from cfpweb.studies.models import FROZEN, Study, StudyQuerySet
from cfpweb.studies.presets import add_missing_tables
from cfpweb.studies.rights import require_consultant
from cfpweb.studies.rule_files import RuleFile
from cfpweb.web.permissions import require

MAX_KB = 500


def _refusal(cause: Text) -> StudyError:
    return StudyError([Fault(cause)])


def studies_under(firm_id: int | None, key: str) -> StudyQuerySet:
    """Those that follow this firm's file of this key, or else the installation's."""
    studies = Study.objects.filter(rule=key)
    if firm_id is not None:
        return studies.filter(product__enterprise__firm=firm_id)
    firms_with_their_own = RuleFile.objects.filter(key=key, firm__isnull=False).values("firm")
    return studies.exclude(product__enterprise__firm__in=firms_with_their_own)


def _history_entry(text: str) -> dict[str, str]:
    return {"sha256": sha256(text.encode()).hexdigest()}


def _record_change(studies: StudyQuerySet, old_text: str, rule: Rule, by: User | None) -> None:
    """The rule is part of the method, so their results go out of date and their approvals lapse."""
    for study in studies.exclude(state__in=FROZEN).defer("photo").locked():
        with editing_unasked(study, credited_to=by) as edit:
            add_missing_tables(study)
            edit.record("rule", rule.key, f"{rule.key}.yaml", _history_entry(old_text), _history_entry(rule.text))


def _refuse_misfits(rule: Rule, studies: StudyQuerySet) -> None:
    causes = list(checking.misfits(rule, studies))
    if causes:
        raise invalid_rule(rule.key, causes)


def store_rule(rule: Rule, *, firm_id: int | None, by: User | None) -> None:
    """Within a transaction, once the right to do so is checked. Raises StudyError."""
    earlier = RuleFile.objects.open_to(firm_id).filter(key=rule.key).first()
    if earlier and earlier.firm_id == firm_id and earlier.text == rule.text:
        return
    studies = studies_under(firm_id, rule.key)
    _refuse_misfits(rule, studies)
    file = RuleFile(firm_id=firm_id, key=rule.key, text=rule.text, saved_by=by)
    if earlier and earlier.firm_id == firm_id:
        file.pk = earlier.pk
    file.save()
    if earlier:
        _record_change(studies, earlier.text, rule, by)
    elif rule.key in shipped_files():
        # Not the others: release 0.1.0 may have calculated them under this very file.
        shipped_text = shipped_rule(rule.key).text
        by_the_shipped_text = Job.objects.filter(rule_file=shipped_text).values("study")
        _record_change(studies.filter(pk__in=by_the_shipped_text), shipped_text, rule, by)


def _read_upload(name: str, data: bytes) -> Rule:
    file = PurePath(name)
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise _refusal(say("A product rule is a file whose name ends in .yaml."))
    if problem := checking.key_problem(file.stem):
        raise _refusal(say("The file's name is the rule's key: %(cause)s", cause=problem))
    if len(data) > MAX_KB * 2**10:
        raise _refusal(say("The file is larger than %(size)s kB.", size=MAX_KB))
    if file.stem.lower() in shipped_files():
        raise _refusal(say("%(file)s is a shipped rule. Give your own file another name.", file=name))
    rule = decode_rule(file.stem, data)
    problems = list(checking.rule_problems(rule))
    if problems:
        raise invalid_rule(rule.key, problems)
    return rule


def save_rule(name: str, data: bytes, *, by: User) -> Rule:
    """The file's name is the rule's key, so a known name replaces that rule. Raises StudyError."""
    require_consultant(by, by.firm_id)
    rule = _read_upload(name, data)
    with transaction.atomic():
        lock_firm(by.firm_id)  # Two uploads take turns.
        store_rule(rule, firm_id=by.firm_id, by=by)
    return rule


def discard_rule(file: RuleFile, *, by: User | None) -> None:
    """Within a transaction, once the right to do so is checked. Raises StudyError while studies need it."""
    studies = studies_under(file.firm_id, file.key)
    if file.key not in shipped_files():
        if studies.exists():
            raise _refusal(say("Studies still follow this rule, so it stays."))
        file.delete()
        return
    shipped = shipped_rule(file.key)  # It stood in for this one, which now applies again.
    _refuse_misfits(shipped, studies)
    file.delete()
    _record_change(studies, file.text, shipped, by)


def may_remove(user: User, file: RuleFile) -> bool:
    if file.firm_id is None:  # All firms share it.
        return user.can_administer and not Firm.objects.exclude(pk=user.firm_id).exists()
    return user.can_manage and file.firm_id == user.firm_id


@transaction.atomic
def remove_rule(file: RuleFile, *, by: User) -> None:
    """Raises StudyError."""
    require(may_remove(current_actor(by), file))
    discard_rule(file, by=by)
