import io
from datetime import timedelta
from hashlib import sha256

import pytest
import zxingcpp
from django.test import Client
from django.utils import timezone
from lxml import etree
from PIL import Image

from cfpweb.engine import gases, read_study, rules
from cfpweb.issuing.audit import differences
from cfpweb.issuing.models import FILES, IssuedReport
from cfpweb.studies.models import Study
from tests.samples import demo
from tests.visitor import result_of, text, tree

pytestmark = pytest.mark.usefixtures("quick_pdf")
FORM = {"valid_until": timezone.localdate() + timedelta(365), "language": "zh"}


@pytest.fixture
def pearl(stored):
    return stored(demo("freshwater-pearl"))


def refusal(person, study):
    page = person.post(f"/studies/{study.pk}/issue/", FORM)
    assert not IssuedReport.objects.exists()
    return " ".join(message for message, _ in page.context["obstacles"])


def corrected(person, study):
    correction = person.post(f"/studies/{study.pk}/issue/correct/").context["study"]
    person.edit_row(correction.lines.get(key="cleaning-1"), {"amount": "61"})
    return correction


def files(person, report):
    return {name: person.get(f"/studies/{report.study_id}/issue/files/{name}/").content for name in FILES}


def test_issuing_is_refused_until_all_is_settled(pearl, consultant):
    assert "not approved" in refusal(consultant, pearl)
    consultant.approve(pearl)
    assert refusal(consultant, pearl) == "The result is missing or out of date."
    consultant.calculate(pearl)
    consultant.edit_row(pearl.lines.get(key="farming-2"), {"amount": "20"})
    consultant.approve(pearl)
    assert refusal(consultant, pearl) == "The result is missing or out of date."
    consultant.calculate(pearl)
    assert refusal(consultant, pearl) == "An error or an unjustified warning stands."


def test_a_result_under_an_older_rule_is_out_of_date(pearl, consultant):
    consultant.calculate(pearl)
    consultant.approve(pearl)
    pearl.jobs.update(rule_file=pearl.product_rule.text + "# An older copy.\n")
    assert "out of date" in refusal(consultant, pearl)


def test_noodles_need_a_verification_of_this_very_result(stored, consultant, visitor):
    data, verifier = demo("instant-noodles"), visitor("verifier")
    opinion, noodles = data.pop("verification"), stored(data)
    noodles.verifiers.add(verifier.user)
    url = f"/studies/{noodles.pk}/descriptions/verification/"
    consultant.calculate(noodles)
    consultant.approve(noodles)
    assert "An error" in refusal(consultant, noodles)
    verifier.submit(verifier.get(url), opinion | {"outcome": "passed"})
    consultant.edit_row(noodles.lines.get(key="factory-3"), {"amount": "4.11"})
    consultant.calculate(noodles)
    consultant.approve(noodles)
    assert "recorded for another result" in refusal(consultant, noodles)
    verifier.submit(verifier.get(url))
    assert consultant.issue(noodles).outcome()[0].verification.body == opinion["body"]


def test_one_report_for_two_clicks_and_a_number_for_each_study(pearl, stored, consultant, visitor):
    first = consultant.issue(pearl)
    visitor("consultant").post(f"/studies/{pearl.pk}/issue/", FORM)
    second = consultant.issue(stored(demo("pearl-mask")))
    assert [report.number[-5:] for report in IssuedReport.objects.all()] == ["-0002", "-0001"]
    assert first.token != second.token
    assert (pearl.state, read_study(first.frozen("study_file")).report.number) == ("issued", first.number)


def test_nothing_done_later_changes_what_was_frozen(pearl, consultant, clerk_of, monkeypatch):
    report = consultant.issue(pearl)
    before = files(consultant, report)
    assert {name: sha256(data).hexdigest() for name, data in before.items()} == {
        n: getattr(report, f"{n}_sha256") for n in FILES
    }
    consultant.submit(consultant.get(f"/enterprises/{pearl.product.enterprise_id}/edit/"), {"name": "Renamed"})
    consultant.issue(corrected(consultant, pearl))
    changed = rules.read_rule(pearl.rule, pearl.product_rule.text.replace("gwp: AR6", "gwp: AR4"))
    monkeypatch.setattr(rules, "_read_once", lambda file: changed)
    assert files(consultant, report) == before
    assert consultant.get(f"/studies/{pearl.pk}/export/").content == before["study_file"]
    assert "84.59" in text(consultant.get(f"/studies/{pearl.pk}/results/"))
    assert list(differences(IssuedReport.objects.get(pk=report.pk))) == []
    theirs = files(clerk_of(pearl), report)
    assert (theirs["pdf"], theirs["result"] == before["result"]) == (before["pdf"], False)


def test_the_audit_notices_a_changed_file_and_a_changed_engine(pearl, consultant, monkeypatch):
    report = consultant.issue(pearl)
    report.pdf = b"other"
    monkeypatch.setitem(gases.gwp_set("AR6").values, "CH4", 30)
    found = list(differences(report))
    assert found[0] == "pdf does not match its SHA-256"
    assert found[1].startswith("total was 84.590")


def test_a_correction_is_a_new_version_that_supersedes_once_issued(pearl, consultant):
    first = consultant.issue(pearl, publish="on")
    correction = corrected(consultant, pearl)
    consultant.post(f"/studies/{pearl.pk}/issue/correct/")
    assert (
        Study.objects.count(),
        "State: Valid" in text(Client(headers={"accept-language": "en"}).get(first.public_path)),
    ) == (2, True)
    assert consultant.issue(correction).number == f"{first.number}-V2"
    assert consultant.issue(corrected(consultant, correction)).number == f"{first.number}-V3"
    assert "State: Superseded" in text(consultant.get(first.public_path))


def test_the_public_page_shows_little_and_only_when_turned_on(pearl, consultant):
    report, root = consultant.issue(pearl), f"/studies/{pearl.pk}/issue"
    assert Client().get(report.public_path).status_code == consultant.get(f"{root}/label.png").status_code == 404
    consultant.post(f"{root}/publish/", {"on": ""})
    page = tree(Client(headers={"accept-language": "en"}).get(report.public_path))
    assert " ".join(page.xpath("//main")[0].text_content().split()) == (
        "淡水有核珍珠 直径 9–12 mm State: Valid Product carbon footprint84.59kg CO₂e / 1 kg "
        "Producer示例珍珠养殖有限公司 Functional unit1 kg System boundaryRaw material acquisition, Production "
        f"Valid until{report.valid_until} SHA-256 of the report's PDF{report.pdf_sha256}"
    )
    assert etree.fromstring(consultant.get(f"{root}/label.svg").content).tag.endswith("svg")
    label = Image.open(io.BytesIO(consultant.get(f"{root}/label.png").content))
    assert [code.text for code in zxingcpp.read_barcodes(label)] == [f"http://testserver{report.public_path}"]
    consultant.post(f"{root}/withdraw/", {"text": "A secret reason"})
    shown = text(Client(headers={"accept-language": "en"}).get(report.public_path))
    assert ("State: Withdrawn" in shown, "secret" in shown, consultant.get(f"{root}/label.png").status_code) == (
        True,
        False,
        404,
    )


def test_an_issued_footprint_feeds_a_buyer_and_is_flagged_when_superseded(pearl, stored, consultant):
    def offer(study, consent="The manager, in writing"):
        return consultant.post(f"/studies/{study.pk}/issue/offer/", {"study": mask.pk, "consent": consent})

    report, mask = consultant.issue(pearl), stored(demo("pearl-mask"))
    assert "consent" in offer(pearl, "").context["form"].errors
    offer(pearl)
    line = mask.lines.get(key="powder-1")
    consultant.post(f"/studies/{mask.pk}/lines/{line.pk}/slots/factor/", {"use": f"study:{report.number}"})
    assert result_of(mask).factors[report.number].value == pytest.approx(84.59048524327)
    assert "珠核" not in consultant.get(f"/studies/{mask.pk}/export/").content.decode()
    assert "cannot be edited" in text(consultant.get(f"/studies/{mask.pk}/factors/{mask.factors.last().pk}/"))

    correction = corrected(consultant, pearl)
    consultant.issue(correction)
    assert "which is now: Superseded" in text(consultant.get(mask.get_absolute_url()))
    assert list(consultant.get("/", need="supplier").context["page"]) == [mask]
    assert "Only a valid report" in text(offer(pearl))
    offer(correction)
    assert result_of(mask).factors[report.number].value == pytest.approx(84.59048524327 + 0.000168)
    assert not consultant.get("/", need="supplier").context["page"]


def test_a_buyer_gets_the_cradle_to_gate_figure(stored, consultant):
    meter, buyer = stored(demo("ultrasonic-flowmeter")), stored(demo("pu-leather"))
    consultant.issue(meter)
    consultant.post(f"/studies/{meter.pk}/issue/offer/", {"study": buyer.pk, "consent": "Yes"})
    assert buyer.factors.last().data["co2e"] == pytest.approx(245.114999188)


def test_a_draft_from_the_site_is_always_marked(pearl, consultant, monkeypatch):
    monkeypatch.setattr("cfpweb.reports.pdf.render_pdf", lambda document: document.draft.encode())
    consultant.calculate(pearl)
    page = consultant.post(f"/studies/{pearl.pk}/report/", {"format": "pdf", "language": "en"})
    assert consultant.get(tree(page).xpath("//a[.='Download']/@href")[0]).content.startswith(b"Draft.")
