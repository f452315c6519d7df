"""Attaching and removing evidence. Either withdraws an approval, but changes no result."""

from collections.abc import Sequence

from cfpweb.accounts.models import User
from cfpweb.engine.text import Text
from cfpweb.evidence.files import Attachment, stored_on_disk
from cfpweb.evidence.models import Evidence
from cfpweb.studies.editing import Edit, editing
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_enter, require_right
from cfpweb.web.permissions import require


class RefusedFilesError(Exception):
    def __init__(self, refusals: list[Text]) -> None:
        super().__init__(" ".join(refusal.en for refusal in refusals))
        self.refusals = refusals


def may_open(user: User, evidence: Evidence) -> bool:
    return user.can_review or not evidence.names_factors


def _history_entry(evidence: Evidence) -> dict[str, str]:
    return {"file": evidence.name, "sha256": evidence.sha256}


def find_attached(study: Study, table: str, line: str, attachment: Attachment) -> Evidence | None:
    return study.evidence.filter(table=table, line=line, sha256=attachment.digest, removed=False).first()


def write_attachment(
    edit: Edit, table: str, line: str, attachment: Attachment, *, by_import: bool = False, names_factors: bool = False
) -> Evidence:
    """Within `stored_on_disk`."""
    assert edit.by is not None, "only a person attaches a file"
    evidence = edit.study.evidence.create(
        table=table,
        line=line,
        name=attachment.name[-255:],
        size=len(attachment.data),
        sha256=attachment.digest,
        added_by=edit.by,
        by_import=by_import,
        names_factors=names_factors,
    )
    edit.log("evidence", line, evidence.name, None, _history_entry(evidence))
    edit.withdraw_approval()
    return evidence


def write_removal(edit: Edit, evidence: Evidence) -> None:
    if Evidence.objects.filter(pk=evidence.pk, removed=False).update(removed=True):
        edit.log("evidence", evidence.line, evidence.name, _history_entry(evidence), None)
        edit.withdraw_approval()


def attach(study: Study, attachments: Sequence[Attachment], *, by: User, table: str, line: str = "") -> None:
    """To a table, or to one of its rows. All or none: raises RefusedFilesError."""
    require_right(may_enter, by, study)
    refusals = [attachment.refusal for attachment in attachments if attachment.refusal]
    if refusals:
        raise RefusedFilesError(refusals)
    with stored_on_disk(attachments), editing(study, by=by, right=may_enter) as edit:
        for attachment in attachments:
            existing = find_attached(study, table, line, attachment)
            if existing is None:
                write_attachment(edit, table, line, attachment)
            else:
                existing.by_import = False
                existing.save(update_fields=["by_import"])


def remove(evidence: Evidence, *, by: User) -> None:
    with editing(evidence.study, by=by, right=may_enter) as edit:
        require(may_open(by, evidence))
        write_removal(edit, evidence)
