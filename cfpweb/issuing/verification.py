"""A study's verification: who may change it, and what must be seen of it before issuing."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from cfpweb.accounts.models import Role, User
from cfpweb.engine.text import Text
from cfpweb.engine.vocabulary import OUTCOMES
from cfpweb.jobs import queue
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Event, Study
from cfpweb.studies.rights import may_verify

FAILED = Q(descriptions__verification__outcome="failed")


def record_of(study: Study) -> Document:
    return study.descriptions.get("verification", {})


def has_failed(study: Study) -> bool:
    return record_of(study).get("outcome") == "failed"


def outcome_of(study: Study) -> Text | None:
    """None for a record made before outcomes were asked for."""
    return OUTCOMES.get(record_of(study).get("outcome", ""))


def _history(study: Study) -> QuerySet[Event]:
    return study.events.filter(kind="description", key="verification").select_related("user")


def _is_by_a_verifier(change: Event | None) -> bool:
    return change is not None and change.user is not None and change.user.role == Role.VERIFIER


def may_record(user: User, study: Study) -> bool:
    """A consultant may enter an opinion that came on paper, but never touch a failure that a verifier saved."""
    if not may_verify(user, study):
        return False
    if user.role == Role.VERIFIER or not has_failed(study):
        return True
    return not _is_by_a_verifier(_history(study).first())


def latest_basis(study: Study) -> str:
    """An opinion is about one result, which this names. Blank before the first."""
    job = queue.latest_result(study)
    return job.basis if job else ""


@dataclass(frozen=True)
class Standing:
    record: Document
    outcome: Text | None
    saved: Event | None  # None for a record that came in a study file.
    overturned: Event | None  # The change that ended the latest failure, unless a verifier made it.
    corrected: Study | None  # The version that this one corrects, if only that one is verified.
    failed_elsewhere: list[Study]  # Of the same product and period; a copy has none of its original's record.


def standing(study: Study, reader: User) -> Standing:
    record = record_of(study)
    history = _history(study)
    is_earlier_verified = study.corrects is not None and bool(record_of(study.corrects))
    overturned = None if has_failed(study) else history.filter(before__outcome="failed").first()
    others = Study.objects.filter(
        FAILED,
        product=study.product_id,
        is_variant=False,
        period_start__lte=study.period_end,
        period_end__gte=study.period_start,
    )
    return Standing(
        record=record,
        outcome=outcome_of(study),
        saved=history.first(),
        overturned=None if _is_by_a_verifier(overturned) else overturned,
        corrected=study.corrects if is_earlier_verified and not record else None,
        failed_elsewhere=list(others.exclude(pk=study.pk).restrict(reader).light()),
    )
