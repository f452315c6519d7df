import io
import re
from unittest.mock import Mock

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone
from PIL import Image

from cfpweb.accounts import first_start
from cfpweb.accounts.models import Invitation, User
from cfpweb.studies.documents import snapshot
from tests.samples import study
from tests.visitor import errors, text

PERSON = {"username": "new", "password1": "plum-river-42", "password2": "plum-river-42"}


def link_from(person, url, **typed):
    return re.search(r"/join/[\w-]+/", text(person.post(url, typed)))[0]


def logs_in(username, password):
    return Client().post("/login/", {"username": username, "password": password}).status_code == 302


def test_the_first_administrator_needs_the_printed_link_and_is_made_once(db):
    client, typed = Client(), PERSON | {"firm_name": "Firm"}
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    for url in ("/setup/", "/setup/?token=guess"):
        client.post(url, typed)
    assert not User.objects.exists()
    assert client.post(first_start.path(), typed, follow=True).context["user"].role == "admin"
    assert Client().post(first_start.path(), typed | {"username": "second"}).url == "/login/"
    assert User.objects.count() == 1


def test_a_consultant_sets_up_an_enterprise_its_product_and_its_clerk(consultant):
    enterprise = consultant.submit(consultant.get("/enterprises/new/"), {"name": "Plant"}).context["enterprise"]
    assert "already" in errors(consultant.submit(consultant.get("/enterprises/new/"), {"name": "Plant"}))["name"]
    page = consultant.submit(consultant.get(f"/enterprises/{enterprise.pk}/products/new/"), {"name": "Mask"})
    assert "Mask" in text(page)
    link = link_from(consultant, f"/enterprises/{enterprise.pk}/invite/")
    assert Client().get(link).status_code == 200  # A chat's preview does not use it up.
    assert Client().post(link, PERSON, follow=True).context["user"].enterprise == enterprise
    assert Client().post(link, PERSON | {"username": "again"}).status_code == 404
    assert logs_in("new", "plum-river-42")


def test_a_link_expires_and_can_be_cancelled(visitor):
    admin = visitor("admin")
    old, cancelled = (link_from(admin, "/people/invite/") for _ in range(2))
    first, second = Invitation.objects.all()
    assert old.split("/")[2] not in first.token_hash
    Invitation.objects.filter(pk=first.pk).update(expires_at=timezone.now())
    admin.post(f"/invitations/{second.pk}/cancel/")
    assert [Client().post(link, PERSON).status_code for link in (old, cancelled, "/join/guess/")] == [404] * 3


def test_a_link_is_mailed_where_mail_is_set_up(visitor, settings, mailoutbox, monkeypatch):
    admin = visitor("admin")
    assert "E-mail" not in text(admin.get("/people/invite/"))
    settings.EMAIL_HOST, settings.PUBLIC_URL = "localhost", "https://cfp.example.com"
    link = link_from(admin, "/people/invite/", email="new@example.com")
    assert (mailoutbox[0].to, f"https://cfp.example.com{link}" in mailoutbox[0].body) == (["new@example.com"], True)
    monkeypatch.setattr("cfpweb.accounts.people.send_mail", Mock(side_effect=OSError))
    page = text(admin.post("/people/invite/", {"email": "new@example.com"}))
    assert "could not be sent" in page
    assert "/join/" in page


def test_a_verifier_joins_one_study_and_then_another(consultant, stored):
    first, second, verifier = stored(study()), stored(study()), Client()
    verifier.post(link_from(consultant, f"/studies/{first.pk}/invite/"), PERSON)
    assert [verifier.get(each.get_absolute_url()).status_code for each in (first, second)] == [200, 404]
    verifier.post(link_from(consultant, f"/studies/{second.pk}/invite/"))
    assert verifier.get(second.get_absolute_url()).status_code == 200


def test_failed_logins_are_throttled_until_a_new_password_is_set(consultant, visitor):
    verifier = visitor("verifier")
    name, reset = verifier.user.username, f"/people/{verifier.user.pk}/password/"
    typed = {"new_password1": "plum-river-42", "new_password2": "plum-river-42"}
    Client().post(link_from(consultant, reset), typed)
    assert verifier.get("/").redirect_chain  # The old session has ended.
    assert [Client().post("/login/", {"username": name, "password": "wrong"}).status_code for _ in range(5)][-2:] == [
        200,
        429,
    ]
    assert not logs_in(name, "plum-river-42")
    Client().post(link_from(consultant, reset), typed)
    assert logs_in(name, "plum-river-42")


def test_withdrawing_access_ends_sessions_and_links(visitor, consultant, stored):
    admin, link = visitor("admin"), link_from(consultant, f"/studies/{stored(study()).pk}/invite/")
    for page in ("password", "access"):
        assert consultant.post(f"/people/{admin.user.pk}/{page}/").status_code == 404
    assert admin.post(f"/people/{admin.user.pk}/access/").status_code == 404
    admin.post(f"/people/{consultant.user.pk}/access/")
    assert consultant.get("/").redirect_chain[-1][0].startswith("/login/")
    assert Client().get(link).status_code == 404


def test_the_firms_details_and_logo_reach_its_open_studies(visitor, start):
    admin, running = visitor("admin"), start("pearl-mask")
    Image.new("RGB", (900, 300)).save(picture := io.BytesIO(), "PNG")
    admin.submit(
        admin.get("/firm/"),
        {"name": "Renamed", "phone": "123", "logo": SimpleUploadedFile("a.png", picture.getvalue())},
    )
    for each in (running, start("pu-leather")):
        assessor = snapshot(each.pk)[1].assessor
        assert (assessor.name, assessor.phone, assessor.logo[:15]) == ("Renamed", "123", "data:image/jpeg")


def test_a_changed_password_keeps_its_owner_logged_in(consultant):
    consultant.user.set_password("old-secret-1")
    consultant.user.save()
    consultant.client.force_login(consultant.user, "django.contrib.auth.backends.ModelBackend")
    typed = {"old_password": "old-secret-1", "new_password1": "plum-river-42", "new_password2": "plum-river-42"}
    assert "Your password is changed" in text(consultant.submit(consultant.get("/password/"), typed))


def test_the_language_follows_the_browser_until_it_is_switched(consultant):
    for accepted, word in (("zh-CN,zh;q=0.9", "登录"), ("zh-TW", "登录"), ("en-GB", "Log in"), ("de", "登录")):
        assert word in text(Client().get("/login/", headers={"accept-language": accepted}))
    assert "新建项目" in text(consultant.post("/language/", {"language": "zh-hans", "next": "/"}))


def test_a_link_says_so_when_nobody_else_could_open_it(visitor, settings):
    admin = visitor("admin")
    for address, warns in (("http://127.0.0.1:8000", True), ("https://cfp.example.com", False)):
        settings.PUBLIC_URL = address
        assert ("on this computer only" in text(admin.post("/people/invite/"))) == warns
