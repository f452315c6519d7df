"""The firm's own factors. No study changes with them, since each has its own copy."""

from collections.abc import Iterable

from django.db import transaction

from cfpweb.accounts.models import User
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.factors import transfer
from cfpweb.factors.library import new_version
from cfpweb.factors.models import LibraryFactor
from cfpweb.studies.documents import Document
from cfpweb.studies.editing import OutdatedError
from cfpweb.studies.models import Study
from cfpweb.studies.rights import require_consultant
from cfpweb.web.permissions import require


def _require_firms_entry(entry: LibraryFactor, user: User) -> None:
    require_consultant(user, user.firm_id)
    require(entry.firm_id == user.firm_id)


def save_library_factor(
    data: Document, details: Document, *, by: User, earlier: LibraryFactor | None = None, studies: Iterable[Study] = ()
) -> LibraryFactor:
    """With other values than `earlier`, it is the next version. A private one is for `studies` alone."""
    require_consultant(by, by.firm_id)
    if earlier:
        _require_firms_entry(earlier, by)
    entry = new_version(earlier, by.firm_id, data, details)
    with transaction.atomic():
        if earlier:
            archived_count = LibraryFactor.objects.filter(pk=earlier.pk, archived=False).update(archived=True)
            if not archived_count:  # Someone else has just made its next version.
                raise OutdatedError
        entry.save()
        entry.studies.set(Study.objects.restrict(by).filter(pk__in=[study.pk for study in studies]))
    return entry


def _refuse_second_in_use(entry: LibraryFactor) -> None:
    if entry.has_later_version:
        raise InvalidValueError(say("A later version has replaced this one. To go back to these values, edit that."))
    others = LibraryFactor.objects.filter(firm=entry.firm_id, archived=False).exclude(pk=entry.pk)
    if any(other.identity == entry.identity for other in others.filter(publisher=entry.publisher)):
        raise InvalidValueError(say("Another factor has this name, region and publisher. Archive that one first."))


def set_archived(entry: LibraryFactor, archived: bool, *, by: User) -> None:
    """Raises InvalidValueError if restoring it would leave two versions in use."""
    _require_firms_entry(entry, by)
    if not archived:
        _refuse_second_in_use(entry)
    entry.archived = archived
    entry.save(update_fields=["archived"])


def import_library_table(data: bytes, *, by: User) -> transfer.Imported:
    require_consultant(by, by.firm_id)
    return transfer.import_table(by.firm_id, data)
