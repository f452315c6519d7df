from django.test import Client

from cfpweb.accounts import first_start
from cfpweb.accounts.models import User
from tests.visitor import errors, text

PERSON = {"username": "new", "password1": "plum-river-42", "password2": "plum-river-42"}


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
    consultant.submit(consultant.get(f"/enterprises/{enterprise.pk}/clerks/new/"), PERSON)
    assert User.objects.filter(username="new", role="clerk", enterprise=enterprise).exists()
    assert Client().login(username="new", password="plum-river-42")


def test_a_changed_password_keeps_its_owner_logged_in(consultant):
    consultant.user.set_password("old-secret-1")
    consultant.user.save()
    consultant.client.force_login(consultant.user)
    typed = {"old_password": "old-secret-1", "new_password1": "plum-river-42", "new_password2": "plum-river-42"}
    assert "Your password is changed" in text(consultant.submit(consultant.get("/password/"), typed))


def test_the_language_follows_the_browser_until_it_is_switched(consultant):
    for accepted, word in (("zh-CN,zh;q=0.9", "登录"), ("zh-TW", "登录"), ("en-GB", "Log in"), ("de", "登录")):
        assert word in text(Client().get("/login/", headers={"accept-language": accepted}))
    assert "新建项目" in text(consultant.post("/language/", {"language": "zh-hans", "next": "/"}))
