"""Saving a text. Words change no footprint but do change the findings, so a current result is calculated again."""

from collections.abc import Iterator
from contextlib import contextmanager

from cfpweb.accounts.models import User
from cfpweb.issuing import verification
from cfpweb.jobs import queue
from cfpweb.studies.commands.scope import write_description
from cfpweb.studies.completeness import CLERKS_GROUPS
from cfpweb.studies.documents import Document
from cfpweb.studies.editing import Edit, UnseenChangeError, editing
from cfpweb.studies.models import Study
from cfpweb.studies.rights import Right, may_enter, may_manage
from cfpweb.studies.seen import refuse_unseen_text, require_seen


@contextmanager
def _editing_words(study: Study, *, by: User, right: Right) -> Iterator[Edit]:
    with editing(study, by=by, right=right) as edit:
        # The job first: one that ends between the two queries must be seen by one of them.
        job = queue.latest_attempt(study)
        study.refresh_from_db(fields=["result_revision"])
        stays_current = study.is_current or (job is not None and job.is_active)
        yield edit
    if stays_current:
        queue.request_calculation(study)


def right_to_describe(group: str) -> Right:
    if group == "verification":
        return verification.may_record
    if group in CLERKS_GROUPS:
        return may_enter
    return may_manage


def describe(
    study: Study, group: str, values: Document, *, by: User, seen: int | None = None, seen_basis: str | None = None
) -> None:
    """A verification is about the study and its latest result. Raises UnseenChangeError if its writer saw others."""
    with _editing_words(study, by=by, right=right_to_describe(group)) as edit:
        if group == "verification":
            if values and seen is not None and values != verification.record_of(study):
                require_seen(study, seen)
            basis = verification.latest_basis(study)
            if values and seen_basis is not None and seen_basis != basis:
                raise UnseenChangeError
            study.verified_basis = basis
            study.save(update_fields=["verified_basis"])
        write_description(edit, group, values)


def justification_of(study: Study, code: str, subject: str) -> Document:
    """Empty if there is none."""
    for justification in study.justifications:
        if justification["code"] == code and justification["subject"] == subject:
            return justification
    return {}


def justify(
    study: Study, *, by: User, code: str, subject: str, text: str, basis: str, version: str | None = None
) -> None:
    """An empty text removes it. `basis` names the figures that the writer saw, and `version` the earlier text."""
    with _editing_words(study, by=by, right=may_manage) as edit:
        before = justification_of(study, code, subject)
        refuse_unseen_text(before.get("text", ""), text, version)
        after = {"code": code, "subject": subject, "text": text, "basis": basis} if text else {}
        if before == after:
            return
        if before:
            study.justifications.remove(before)
        if after:
            study.justifications.append(after)
        study.save(update_fields=["justifications"])
        edit.record("justification", code, subject, before or None, after or None)


def interpret(study: Study, topic: str, *, by: User, text: str, basis: str, version: str | None = None) -> None:
    """With an empty text, the topic follows the result again. `basis` and `version` are as for `justify`."""
    with _editing_words(study, by=by, right=may_manage) as edit:
        before = study.interpretation.get(topic, {})
        refuse_unseen_text(before.get("text", ""), text, version)
        study.interpretation.pop(topic, None)
        if text:
            study.interpretation[topic] = {"text": text, "basis": basis}
        study.save(update_fields=["interpretation"])
        edit.record("interpretation", topic, "", before or None, study.interpretation.get(topic))
