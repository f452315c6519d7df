from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from cfpweb.engine import StudyError
from cfpweb.evidence import files
from cfpweb.studies.models import Study
from tests.samples import case, demo, study
from tests.visitor import errors, result_of, text, tree


@pytest.fixture
def pearl(stored):
    return stored(case("freshwater-pearl"))


def state(saved):
    saved.refresh_from_db()
    return saved.state


def attach(person, saved, name, data):
    return person.post(f"/studies/{saved.pk}/tables/A.1/evidence/", {"files": SimpleUploadedFile(name, data)})


def test_the_clerk_sees_what_is_missing_and_submitting_warns_and_locks(start, consultant, clerk_of):
    saved = start("freshwater-pearl")
    clerk = clerk_of(saved)
    clerk.fill_row(saved, "A.2", "Electricity", {"amount": "5"})
    assert tree(clerk.get("/")).xpath("//progress/@value") == ["0", "25", "0", "0"]
    clerk.submit(
        clerk.get(f"/studies/{saved.pk}/tables/A.3/"), {"prepared_by": "me", "done": "on"}, "form[@data-autosave]"
    )
    warning = text(clerk.get(f"/studies/{saved.pk}/submit/"))
    assert "Prepared by · Output: Pearl farming and harvest · Materials used" in warning
    assert "A.3 Transport:" not in warning
    row = clerk.get(f"/studies/{saved.pk}/lines/{saved.lines.get().pk}/row/edit/")
    for _ in range(2):
        clerk.post(f"/studies/{saved.pk}/submit/")
    assert (state(saved), saved.completeness, saved.events.filter(kind="state").count()) == ("submitted", 31, 1)
    assert clerk.submit(row, {"amount": "6"}).status_code == attach(clerk, saved, "a.txt", b"a").status_code == 403
    assert consultant.submit(row, {"amount": "6"}).status_code == 200


def test_the_consultant_sees_what_changed_since_the_last_submission(pearl, consultant, clerk_of):
    clerk, url, line = clerk_of(pearl), f"/studies/{pearl.pk}/review/", pearl.lines.get(key="farming-4")
    clerk.edit_row(line, {"amount": "100"})
    clerk.post(f"/studies/{pearl.pk}/submit/")
    assert consultant.post(url, {"return": "", "text": ""}).context["form"].errors
    consultant.post(url, {"return": "", "text": "Too low."})
    assert "Too low." in text(clerk.get("/"))
    clerk.edit_row(line, {"amount": "200", "type": "estimated"})
    clerk.post(f"/studies/{pearl.pk}/submit/")
    page = consultant.get(url)
    (entry,) = page.context["entries"]
    assert sorted(entry.changes) == [("Amount", "100", "200"), ("Data quality · Data type", "—", "Estimated")]
    assert f"Changed · Row · 电力 {clerk.user.username} · {timezone.localdate()}" in text(page)


@pytest.mark.parametrize(
    ("edit", "after"),
    [("row", "submitted"), ("evidence", "submitted"), ("nothing", "approved"), ("verification", "approved")],
)
def test_an_edit_after_approval_withdraws_it(edit, after, pearl, consultant):
    consultant.approve(pearl)
    assert pearl.state == "approved"
    if edit == "evidence":
        attach(consultant, pearl, "a.txt", b"a")
    elif edit == "verification":
        page = consultant.get(f"/studies/{pearl.pk}/descriptions/verification/")
        assert not consultant.submit(page, {"body": "Body", "outcome": "passed"}).context["form"].errors
    else:
        consultant.edit_row(pearl.lines.first(), {"amount": "9"} if edit == "row" else {})
    assert state(pearl) == after


def test_a_change_that_the_consultant_has_not_seen_is_not_approved(pearl, consultant, clerk_of):
    page = consultant.get(f"/studies/{pearl.pk}/review/")
    clerk_of(pearl).edit_row(pearl.lines.first(), {"amount": "9"})
    assert "changed while you were looking" in text(
        consultant.submit(page, {"approve": ""}, "form[input[@name='seen']]")
    )
    assert state(pearl) == "collecting"


def test_two_edits_of_one_row_keep_both_versions(pearl, consultant, clerk_of):
    clerk, line = clerk_of(pearl), pearl.lines.get(key="farming-4")
    opened = clerk.get(f"/studies/{pearl.pk}/lines/{line.pk}/row/edit/")
    consultant.edit_row(line, {"amount": "111"})
    conflict = clerk.submit(opened, {"amount": "222"})
    assert "Amount used: 111" in text(conflict)
    assert (tree(conflict).xpath("//*[@name='amount']/@value"), pearl.lines.get(pk=line.pk).amount) == (["222"], 111)
    assert "Amount used: 222" in text(consultant.get(f"/studies/{pearl.pk}/history/"))
    clerk.submit(conflict)
    assert pearl.lines.get(pk=line.pk).amount == 222


def test_choosing_a_factor_is_no_conflict_with_typing_an_amount(pearl, consultant, clerk_of):
    clerk, line = clerk_of(pearl), pearl.lines.get(key="farming-4")
    opened = clerk.get(f"/studies/{pearl.pk}/lines/{line.pk}/row/edit/")
    consultant.post(f"/studies/{pearl.pk}/lines/{line.pk}/slots/factor/", {"use": "library:elec-cf-pv-2024"})
    clerk.submit(opened, {"amount": "222"})
    line.refresh_from_db()
    assert (line.amount, line.factor) == (222, ["elec-cf-pv-2024"])


def test_an_output_saves_twice_but_not_over_anothers(pearl, consultant, clerk_of):
    saved = consultant.set_output(pearl, "A.1", {"output.amount": "1"})
    saved = consultant.submit(saved, {"output.amount": "2"})
    assert "Saved." in text(saved)
    clerk_of(pearl).set_output(pearl, "A.1", {"output.amount": "3"})
    assert "Quantity produced: 3" in text(consultant.submit(saved, {"output.amount": "4"}))


def test_deleted_rows_come_back_with_their_process_factor_and_questions(pearl, consultant):
    root, before = f"/studies/{pearl.pk}", result_of(pearl)
    consultant.post(f"{root}/lines/{pearl.lines.get(key='cleaning-3').pk}/trace/", {"text": "Why?"})
    consultant.post(f"{root}/processes/{pearl.processes.get(key='cleaning').pk}/delete/")
    consultant.post(f"{root}/factors/{pearl.factors.get(key='tw-surfactant-nonionic').pk}/delete/")
    assert result_of(pearl).total < before.total
    for url in tree(consultant.get(f"{root}/history/", show="deleted")).xpath("//main//form/@action") * 2:
        page = consultant.post(url)
    assert (result_of(pearl).basis, result_of(pearl).exclusions) == (before.basis, before.exclusions)
    assert "Question: Why?" in text(page)


def test_a_new_row_never_takes_a_deleted_rows_id(start, consultant):
    saved = start("pearl-mask")
    consultant.fill_row(saved, "A.2", "Electricity", {"amount": "5"})
    first = saved.lines.get()
    consultant.post(f"/studies/{saved.pk}/lines/{first.pk}/delete/")
    consultant.fill_row(saved, "A.2", "Electricity", {"amount": "5"})
    assert saved.lines.get().key != first.key


@pytest.mark.parametrize(
    ("name", "data"),
    [("page.html", b"<p>"), ("logo.svg", b"<svg/>"), ("bill.pdf", b"<p>"), ("a.txt", b""), ("a.txt", b"x" * 2**21)],
    ids=lambda v: str(v[:9]),
)
def test_evidence_of_the_wrong_type_or_size_is_refused(pearl, consultant, name, data, monkeypatch):
    monkeypatch.setattr(files, "MAX_MB", 1)
    assert f"“{name}” is" in text(attach(consultant, pearl, name, data))
    assert not pearl.evidence.exists()


def test_evidence_is_only_ever_a_download_and_goes_with_its_study(pearl, consultant):
    attach(consultant, pearl, "电费单.txt", b"<script>1</script>")
    kept = pearl.evidence.get()
    response = consultant.get(f"/studies/{pearl.pk}/evidence/{kept.pk}/")
    assert (response.content, response["Content-Type"]) == (b"<script>1</script>", "application/octet-stream")
    assert (response["Content-Disposition"][:11], response["X-Content-Type-Options"]) == ("attachment;", "nosniff")
    consultant.post(f"/studies/{pearl.pk}/delete/")
    assert not kept.path.exists()


def test_next_year_keeps_structure_and_factors_but_no_amounts(stored, consultant):
    last = stored(demo("ultrasonic-flowmeter"))
    new = consultant.submit(consultant.get(f"/studies/{last.pk}/next/")).context["study"]
    assert (str(new.period_start), str(new.period_end), new.justifications) == ("2026-01-01", "2026-12-31", [])
    with pytest.raises(StudyError, match="assembly-3"):
        result_of(new)
    assert consultant.get(f"/studies/{new.pk}/factors/").status_code == 200
    for line in last.lines.filter(process__key__in=["parts", "assembly"]):
        amount = line.amount * (2 if line.role == "electricity" else 1)
        assert errors(consultant.fill_row(new, line.process.sheet.key, line.name, {"amount": amount})) == {}
    consultant.set_output(new, "B.3", {"output.amount": "2400"})
    hours = {"allocation.products.0.hours": "14400", "allocation.products.1.hours": "21600"}
    consultant.submit(consultant.get(f"/studies/{new.pk}/processes/{new.processes.get(key='assembly').pk}/"), hours)
    result = consultant.calculate(new).context["content"].result
    assert result.total == pytest.approx(434.677055028 + 20.700916666666668)
    assert [f.subject for f in result.findings if f.code == "energy-history"] == ["assembly-3"]


def test_a_sibling_product_gets_its_own_description(stored, consultant):
    last = stored(demo("ultrasonic-flowmeter"))
    new = consultant.submit(consultant.get(f"/studies/{last.pk}/next/"), {"model": "DN200"}).context["study"]
    assert (new.product.model, new.product.enterprise, new.photo) == ("DN200", last.product.enterprise, "")


def test_the_dashboard_puts_what_is_needed_first_and_filters(stored, consultant, quick_pdf, django_assert_num_queries):
    today = timezone.localdate()

    def named(name, **values):
        saved = stored(study(product={"name": name}))
        Study.objects.filter(pk=saved.pk).update(**values)

    def listed(**query):
        return [row.product.name for row in consultant.get("/", **query).context["page"]]

    named("late", due=today - timedelta(1), owner=consultant.user)
    named("quiet", due=today + timedelta(30))
    named("approved", state="approved")
    named("submitted", state="submitted")
    report = consultant.issue(stored(demo("pearl-mask")), valid_until=today + timedelta(30))
    assert listed() == ["submitted", "approved", "late", "珍珠保湿面膜", "quiet"]
    assert [count for *_, count in consultant.get("/").context["needs"]] == [1, 1, 0, 1, 1, 0]
    assert listed(need="due") == listed(mine="on") == listed(q="LATE made-up") == ["late"]
    assert listed(need="expiring") == listed(rule="pearl-mask") == listed(state="issued") == listed(q=report.number)
    assert listed(q="%' --\0") == []
    with CaptureQueriesContext(connection) as few:
        listed()
    queries = len(few)
    for n in range(25):
        named(f"more {n}")
    with django_assert_num_queries(queries):
        assert len(listed()) == 25
    assert len(listed(page=2)) == 5
