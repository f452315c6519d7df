"""A report whose PDF could not be made, and evidence that the disk has lost or cannot take."""

import errno
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from cfpweb.evidence import files
from cfpweb.evidence.commands import attach
from cfpweb.evidence.models import evidence_folder
from cfpweb.issuing.audit import lost_evidence
from cfpweb.issuing.models import IssuedReport
from cfpweb.operations import doctor
from tests.colleague import afresh
from tests.samples import demo
from tests.visitor import text

pytestmark = pytest.mark.usefixtures("quick_pdf")


@pytest.fixture
def pearl(stored):
    return stored(demo("freshwater-pearl"))


def issue_without_pdf(consultant, saved):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cfpweb.reports.pdf.render_pdf", Mock(side_effect=MemoryError))
        patch.setattr("cfpweb.jobs.running.MOST_ATTEMPTS", 1)
        return consultant.issue(saved, publish="on")


def correct(consultant, saved):
    return consultant.post(f"/studies/{saved.pk}/issue/correct/").context["study"]


def test_nothing_is_valid_or_public_before_its_pdf_exists(pearl, stored, consultant):
    report = issue_without_pdf(consultant, pearl)
    root = f"/studies/{pearl.pk}/issue/"
    assert "Not valid until its PDF is made" in text(consultant.get(root))
    assert Client().get(report.public_path).status_code == 404
    assert consultant.get(f"{root}label.svg").status_code == 404
    offer = {"study": stored(demo("pearl-mask")).pk, "consent": "In writing."}
    assert "Only a valid report can be offered" in text(consultant.post(f"{root}offer/", offer))
    assert [study for study, _need in consultant.get("/", need="issue").context["rows"]] == [pearl]

    consultant.post(root)
    assert IssuedReport.objects.get().is_valid
    assert IssuedReport.objects.get().pdf_sha256 in text(Client().get(report.public_path))


def test_without_pango_no_number_is_given(pearl, consultant, monkeypatch):
    monkeypatch.setattr("cfpweb.reports.pango.is_missing", lambda: True)
    consultant.calculate(pearl)
    consultant.approve(pearl)
    page = consultant.post(
        f"/studies/{pearl.pk}/issue/", {"valid_until": timezone.localdate() + timedelta(365), "language": "zh"}
    )
    assert ("lacks the Pango library" in text(page), IssuedReport.objects.count()) == (True, 0)


def test_a_worker_without_pango_says_so(pearl, consultant, monkeypatch):
    monkeypatch.setattr("cfpweb.reports.pdf.render_pdf", Mock(side_effect=OSError("cannot load library 'libpango'")))
    assert "lacks the Pango library" in text(consultant.get(consultant.issue(pearl).get_absolute_url()))


def test_a_version_holds_until_a_later_one_has_its_pdf(pearl, consultant):
    consultant.issue(pearl)
    second = issue_without_pdf(consultant, correct(consultant, pearl)).study
    assert afresh(pearl).report.is_valid
    consultant.issue(correct(consultant, second))
    assert (afresh(pearl).state, afresh(second).state) == ("superseded", "superseded")
    assert pearl.events.first().user == consultant.user


@pytest.mark.parametrize("harm", [lambda file: file.unlink(), lambda file: file.write_bytes(b"6 kWh")])
def test_lost_evidence_fails_the_audit_and_is_explained(harm, pearl, consultant):
    consultant.post(f"/studies/{pearl.pk}/tables/A.1/evidence/", {"files": SimpleUploadedFile("bill.txt", b"5 kWh")})
    report, bill = consultant.issue(pearl), pearl.evidence.get()
    assert list(lost_evidence(report)) == []
    harm(bill.path)
    assert "“bill.txt” is missing or damaged" in " ".join(lost_evidence(report))
    page = consultant.get(f"/studies/{pearl.pk}/evidence/{bill.pk}/")
    assert (page.status_code, f"evidence/{bill.sha256}" in text(page)) == (404, True)


def test_the_doctor_names_a_missing_file(pearl, consultant):
    attach(pearl, [files.Attachment("bill.txt", b"5 kWh")], by=consultant.user, table="A.1")
    assert doctor.check_evidence().state == "ok"
    pearl.evidence.get().path.unlink()
    assert (doctor.check_evidence().state, "bill.txt" in doctor.check_evidence().remedy) == ("FAIL", True)


def test_an_upload_that_fills_the_disk_leaves_none_of_its_files(pearl, consultant, monkeypatch):
    write_whole = files.write_whole

    def with_room_for_one(file, data):
        if data == b"second":
            raise OSError(errno.ENOSPC, "No space left on device")
        write_whole(file, data)

    monkeypatch.setattr(files, "write_whole", with_room_for_one)
    before = set(evidence_folder().glob("*"))
    with pytest.raises(OSError, match="No space"):
        attach(
            pearl,
            [files.Attachment("a.txt", b"first"), files.Attachment("b.txt", b"second")],
            by=consultant.user,
            table="A.1",
        )
    assert (set(evidence_folder().glob("*")), pearl.evidence.count()) == (before, 0)
