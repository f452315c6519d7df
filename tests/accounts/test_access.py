"""Walks every route as every role and as an outsider. A new route fails here until it is listed."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client

from cfpweb.accounts.models import Firm
from cfpweb.engine import schema
from cfpweb.studies.documents import snapshot
from cfpweb.studies.models import Study
from tests.routes import addresses, routes
from tests.samples import case, demo, everything, tea_rule
from tests.visitor import text, tree

EVERYONE = {"admin", "consultant", "clerk", "verifier"}
MANAGE = {"admin", "consultant"}
ENTER, REVIEW = MANAGE | {"clerk"}, MANAGE | {"verifier"}
PUBLIC = {"login", "setup", "set_language", "join", "public", "health"}
# Who may read, and who may write.
ALLOWED = {
    name: who
    for names, who in [
        ("home password logout study find table row doubts history evidence frozen_file label", (EVERYONE, EVERYONE)),
        ("description", (EVERYONE, ENTER)),
        ("trace", (EVERYONE, REVIEW)),
        ("issue", (EVERYONE, MANAGE)),
        ("header output add_row edit_row delete_row line submit restore reply", (ENTER, ENTER)),
        ("table_evidence line_evidence remove_evidence", (ENTER, ENTER)),
        ("export factors status results results_page chart compare report file", (REVIEW, REVIEW)),
        ("findings interpretation", (REVIEW, MANAGE)),
        ("invite_consultant firm", ({"admin"}, {"admin"})),
        ("people invite_clerk invite_verifier reset_password access cancel_invitation", (MANAGE, MANAGE)),
        ("enterprises add_enterprise enterprise edit_enterprise add_product edit_product", (MANAGE, MANAGE)),
        ("add_study import scope copy_study carry_over delete_study calculate review", (MANAGE, MANAGE)),
        ("add_process process delete_process pick unpick add_factor_to add_factor", (MANAGE, MANAGE)),
        ("rules rule_file remove_rule", (MANAGE, MANAGE)),
        ("workbook table_csv", (EVERYONE, EVERYONE)),
        ("upload preview undo_import steam methane", (ENTER, ENTER)),
        ("suggestions decide_version library fuels import_factors factor_updates", (MANAGE, MANAGE)),
        ("add_library_factor library_factor edit_library_factor archive_factor", (MANAGE, MANAGE)),
        ("factor delete_factor correct withdraw publish offer", (MANAGE, MANAGE)),
    ]
    for name in names.split()
}
# A POST that gets past the permission check, where an empty one is a 404.
POSTS = {
    "pick": {"use": "study:two"},
    "report": {"format": "xlsx", "language": "en"},
    "decide_version": {"take": ""},
    "findings": {"code": "empty-stage", "subject": "use"},
    "interpretation": {"topic": "issues"},
}
STILL_OPEN = {"submit", "copy_study", "carry_over", "invite_verifier"}  # They change nothing in it.
MARKUP = "<b id='planted'>{{ 7|add:7 }}\"</b>"


@pytest.fixture
def issued(stored, consultant, quick_pdf):
    data = demo("pearl-mask")
    data["organization"]["name"] = data["product"]["name"] = MARKUP
    return consultant.issue(stored(data), publish="on").study


@pytest.fixture
def study(stored, consultant, clerk_of):
    study = stored(everything(MARKUP))
    root, line = f"/studies/{study.pk}", study.lines.first()
    consultant.post(f"{root}/lines/{study.lines.get(key='leak').pk}/delete/")
    consultant.post(f"{root}/lines/{line.pk}/trace/", {"text": MARKUP})
    clerk_of(study).post(f"{root}/lines/{line.pk}/evidence/", {"files": SimpleUploadedFile("<b id=planted>.txt", b"x")})
    consultant.post(f"/enterprises/{study.product.enterprise_id}/invite/")
    typed = {"name": MARKUP, "co2e": "1", "per": "kg", "citation": MARKUP, "publisher": MARKUP, "caution": MARKUP}
    consultant.submit(consultant.get("/library/new/"), typed)
    file = SimpleUploadedFile("<b id=planted>.csv", "名称,年排放量,单位\n甲烷,1,kg".encode())
    consultant.submit(consultant.post(f"{root}/uploads/", {"file": file}), {"save": ""})
    consultant.post(f"{root}/uploads/", {"cells": f"名称\t数量\t单位\t{MARKUP}\n{MARKUP}\t1\tkg"})
    rule = tea_rule().replace("en: Tea}", f"en: {json.dumps(MARKUP)}}}")
    consultant.post("/rules/", {"file": SimpleUploadedFile("tea.yaml", rule.encode())})
    consultant.calculate(study)
    consultant.post(f"{root}/report/", POSTS["report"])
    return study


@pytest.fixture
def urls(study, issued):
    return addresses(study, issued)


def answers(person, urls):
    """Each route's status for a GET and a POST, none of which is kept."""
    for name, url in urls.items():
        for method in ("get", "post") if name not in PUBLIC | {"logout"} else ():
            with transaction.atomic():
                response = getattr(person.client, method)(url, POSTS.get(name) if method == "post" else None)
                transaction.set_rollback(True)
            if response.status_code != 405:
                yield name, method, response


def test_every_route_is_listed():
    assert {name for name, _ in routes()} == set(ALLOWED) | PUBLIC


def test_login_is_required(urls):
    for name, url in urls.items():
        if name not in PUBLIC:
            assert Client().get(url).url.startswith("/login/?next="), name
            assert Client().post(url, headers={"HX-Request": "true"}).status_code == 401, name


@pytest.mark.parametrize("role", sorted(EVERYONE))
def test_each_role_may_do_its_own_work_and_text_stays_text(role, visitor, study, issued, urls):
    person = visitor(role, enterprise=study.product.enterprise if role == "clerk" else None)
    study.uploads.update(user=person.user)
    person.user.verified_studies.set([study, issued] if role == "verifier" else [])
    for name, method, response in answers(person, urls):
        allowed = role in ALLOWED[name][method == "post"]
        assert response.status_code in ((200, 204, 302) if allowed else (403, 404)), (name, method)
        if "html" in response.get("Content-Type", "") and response.content.strip():
            assert not tree(response).xpath("//*[@id='planted']"), name
            assert ">14" not in text(response), name


@pytest.mark.parametrize(
    "who", ["other firm's admin", "other firm's consultant", "competitor's clerk", "other verifier"]
)
def test_an_outsider_finds_nothing(who, visitor, study, stored, urls):
    role = who.split()[-1]
    firm = Firm.objects.create(name="Another firm") if "firm" in who else study.product.enterprise.firm
    own = stored(case("pu-leather"), firm)
    outsider = visitor(role, firm, own.product.enterprise if role == "clerk" else None)
    parameters = dict(routes())
    for name, method, response in answers(outsider, urls):
        assert response.status_code == 404 or not parameters[name], (name, method)
        assert b"planted" not in response.content, (name, method)


def test_a_part_of_another_study_is_not_reached_through_ones_own(visitor, study, stored, urls):
    firm = Firm.objects.create(name="Another firm")
    own, outsider = stored(everything(), firm), visitor("admin", firm)
    for name, url in urls.items():
        if {"study_id"} < {key for key in dict(routes())[name] if key.endswith("_id")}:
            url = url.replace(f"/studies/{study.pk}/", f"/studies/{own.pk}/")
            assert outsider.client.post(url).status_code == 404, name
    assert outsider.get(f"/studies/{own.pk}/compare/", **{"with": study.pk}).status_code == 404
    assert b"planted" not in outsider.get("/studies/new/", product=study.product_id).content
    taken = outsider.post(
        "/studies/new/", {"enterprise": study.product.enterprise_id, "product": "x", "rule": "general"}
    )
    assert "enterprise" in taken.context["form"].errors


def test_a_clerk_cannot_exclude_a_row_or_write_the_verification(visitor, study):
    clerk, line = visitor("clerk", enterprise=study.product.enterprise), study.lines.get(key="made")
    typed = {"name": "made", "flow": "emission", "amount": "7", "unit": "kg", "excluded": "because"}
    clerk.post(f"/studies/{study.pk}/lines/{line.pk}/", typed)
    line.refresh_from_db()
    assert (line.amount, line.excluded) == (7, "")
    assert clerk.post(f"/studies/{study.pk}/descriptions/verification/").status_code == 403


def test_no_route_changes_an_issued_study(visitor, study, urls):
    Study.objects.filter(pk=study.pk).update(state="issued")
    before, admin = (schema.document(snapshot(study.pk)[1]), study.events.count()), visitor("admin")
    for name, url in urls.items():
        if f"/studies/{study.pk}/" in url and ALLOWED[name][1] in (ENTER, MANAGE) and name not in STILL_OPEN:
            assert admin.client.post(url, POSTS.get(name)).status_code == 403, name
    assert (schema.document(snapshot(study.pk)[1]), study.events.count()) == before


def test_a_clerk_sees_neither_factors_nor_what_ifs(consultant, study, clerk_of):
    line = study.lines.get(key="cut")
    consultant.post(f"/studies/{study.pk}/lines/{line.pk}/slots/factor/", {"use": "library:tw-glycerol"})
    copy = consultant.post(f"/studies/{study.pk}/copy/", {"label": "what if"}).context["study"]
    clerk = clerk_of(study)
    for url in (f"/studies/{study.pk}/history/", f"/studies/{study.pk}/lines/{line.pk}/trace/"):
        assert "Glycerol" in text(consultant.get(url))
        assert not {"甘油", "Glycerol"} & set(text(clerk.get(url)).split())
    assert clerk.get(copy.get_absolute_url()).status_code == 404
