"""Bills, ledgers and photos: kept on disk, and served only as downloads to those who may see the study."""

import tempfile
from functools import partial
from hashlib import sha256
from pathlib import Path

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request, User
from cfpweb.review.models import Evidence
from cfpweb.studies import changes
from cfpweb.studies.access import get_line, get_study, require
from cfpweb.studies.models import Study
from cfpweb.web.http import download

MAX_MB = 20
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# How a file of each type may begin. Plants' systems often export text under the name .xls.
TYPES = {
    "pdf": (b"%PDF",), "ofd": (_ZIP,), "jpg": (b"\xff\xd8",), "jpeg": (b"\xff\xd8",), "png": (b"\x89PNG",),
    "xlsx": (_ZIP, _OLE), "docx": (_ZIP, _OLE), "doc": (_OLE,), "xls": (b"",), "csv": (b"",), "txt": (b"",),
    "ods": (_ZIP,), "tsv": (b"",), "xml": (b"",),
}  # fmt: skip


def _is_accepted(extension: str, data: bytes) -> bool:
    if extension in ("html", "htm"):  # A system's export of a ledger, and no other web page.
        return b"<table" in data.replace(b"\0", b"").lower()
    return data.startswith(TYPES.get(extension, ()))


def _refusal(upload: UploadedFile) -> str:
    if not 0 < (upload.size or 0) <= MAX_MB * 2**20:
        return _("“%(name)s” is empty, or larger than %(size)s MB.") % {"name": upload.name, "size": MAX_MB}
    if not _is_accepted(Path(upload.name or "").suffix[1:].lower(), upload.read()):
        return _("“%(name)s” is not a file of an accepted type.") % {"name": upload.name}
    upload.seek(0)
    return ""


def _log(evidence: Evidence) -> None:
    entry = {"file": evidence.name, "sha256": evidence.sha256}
    before, after = (entry, None) if evidence.removed else (None, entry)
    changes.log(evidence.study, "evidence", evidence.line, evidence.name, before, after)
    changes.withdraw_approval(evidence.study)


def _attached(study: Study, table: str, line: str, data: bytes) -> Evidence | None:
    return study.evidence.filter(table=table, line=line, sha256=sha256(data).hexdigest(), removed=False).first()


def _add(evidence: Evidence, data: bytes) -> None:
    evidence.name, evidence.size, evidence.sha256 = evidence.name[-255:], len(data), sha256(data).hexdigest()
    evidence.path.parent.mkdir(exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=evidence.path.parent, delete=False) as draft:
        draft.write(data)
    Path(draft.name).replace(evidence.path)  # Whole or not at all.
    with changes.editing(evidence.study):
        evidence.save()
        _log(evidence)


def attach(study: Study, user: User, table: str, line: str, name: str, data: bytes) -> None:
    if evidence := _attached(study, table, line, data):
        evidence.by_import = False
        evidence.save(update_fields=["by_import"])
    else:
        _add(Evidence(study=study, table=table, line=line, name=name, added_by=user), data)


def attach_imported(
    study: Study, *, user: User, table: str, name: str, data: bytes, names_factors: bool
) -> tuple[Evidence, bool]:
    """The table's evidence with this content, and whether it is new."""
    if evidence := _attached(study, table, "", data):
        return evidence, False
    evidence = Evidence(study=study, table=table, name=name, added_by=user, by_import=True, names_factors=names_factors)
    _add(evidence, data)
    return evidence, True


def take_off(evidence: Evidence) -> None:
    evidence.removed = True
    evidence.save()
    _log(evidence)


def delete_with_its_files(study: Study) -> None:
    files = {each.sha256: each.path for each in study.evidence.all()}
    study.delete()
    kept = set(Evidence.objects.filter(sha256__in=files).values_list("sha256", flat=True))
    for key in files.keys() - kept:
        transaction.on_commit(partial(files[key].unlink, missing_ok=True))


def _receive(request: Request, study: Study, table: str, line: str) -> None:
    uploads = request.FILES.getlist("files")
    refusals = list(filter(None, map(_refusal, uploads))) if uploads else [_("Choose a file first.")]
    for refusal in refusals:
        messages.error(request, refusal)
    if not refusals:
        for upload in uploads:
            attach(study, request.user, table, line, upload.name or "", upload.read())


@require_POST
def add_to_table(request: Request, study_id: int, key: str) -> HttpResponse:
    sheet = get_object_or_404(get_study(request, study_id, "enter").sheets, key=key)
    _receive(request, sheet.study, key, "")
    return redirect(sheet)


@require_POST
def add_to_line(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, "enter")
    _receive(request, line.study, line.process.sheet.key, line.key)
    return redirect("trace", study_id, line_id)


def fetch(request: Request, study_id: int, evidence_id: int) -> HttpResponse:
    evidence = get_object_or_404(get_study(request, study_id, "view").evidence, pk=evidence_id)
    require(request.user.can_review or not evidence.names_factors)
    name = Path(evidence.name)
    response = download(evidence.path.read_bytes(), "application/octet-stream", name.stem, name.suffix[1:].lower())
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response


@require_POST
def remove(request: Request, study_id: int, evidence_id: int) -> HttpResponse:
    study = get_study(request, study_id, "enter")
    evidence = get_object_or_404(study.evidence, pk=evidence_id, removed=False)
    require(request.user.can_review or not evidence.names_factors)
    take_off(evidence)
    line = study.lines.filter(key=evidence.line).first()
    return redirect(
        reverse("trace", args=[study_id, line.pk]) if line else reverse("table", args=[study_id, evidence.table])
    )
