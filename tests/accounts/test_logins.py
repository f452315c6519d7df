"""The login throttle behind a proxy, and logins that end."""

from datetime import timedelta
from ipaddress import ip_network

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.test import Client, RequestFactory
from django.utils import timezone

from cfpweb.accounts import commands
from cfpweb.accounts.logins import purge_expired
from cfpweb.accounts.models import Invitation, User
from cfpweb.environment import read_environment
from cfpweb.web import proxies

PASSWORD = "plum-river-42"


@pytest.fixture
def people(firm):
    return [User.objects.create_user(name, password=PASSWORD, firm=firm, role="consultant") for name in ("李", "王")]


def log_in(browser, name="李", password=PASSWORD, **headers):
    return browser.post("/login/", {"username": name, "password": password}, headers=headers).status_code


def guess_five_times(browser, **headers):
    assert [log_in(browser, password="wrong", **headers) for _ in range(5)] == [200, 200, 200, 200, 429]


def known_browser(*names):
    browser = Client()
    for name in names:
        assert log_in(browser, name) == 302
        browser.post("/logout/")
    return browser


def test_others_cannot_lock_out_a_browser_that_has_logged_in(people):
    own, colleagues = known_browser("李", "王"), known_browser("王")
    guess_five_times(Client())
    assert log_in(own, " 李 ") == 302
    assert (log_in(Client()), log_in(colleagues)) == (429, 429)


def test_such_a_browser_has_only_five_guesses_too(people):
    own = known_browser("李")
    guess_five_times(own)
    assert log_in(own) == 429


def test_a_cookie_made_up_or_borrowed_or_from_an_old_password_is_worth_nothing(people):
    li, wang = people
    old, borrowed, made_up = known_browser("李"), known_browser("王"), Client()
    borrowed.cookies[f"browser-{li.pk}"] = borrowed.cookies[f"browser-{wang.pk}"].value
    made_up.cookies[f"browser-{li.pk}"] = "100::1"
    commands.change_password(by=li, password=PASSWORD)
    guess_five_times(Client())
    assert [log_in(browser) for browser in (old, borrowed, made_up)] == [429] * 3


def test_an_unnamed_proxy_is_not_believed_and_the_log_names_it_once(people, caplog):
    proxies._warn_once.cache_clear()
    guess_five_times(Client(), x_forwarded_for="192.0.2.1")
    assert log_in(Client(), x_forwarded_for="192.0.2.2") == 429
    assert caplog.text.count("add 127.0.0.1 to CFPWEB_PROXY") == 1


def test_a_named_proxys_visitors_are_counted_apart(people, settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.0/8")]
    guess_five_times(Client(), x_forwarded_for="192.0.2.1")
    assert log_in(Client(), x_forwarded_for="192.0.2.2, 192.0.2.1") == 429
    assert log_in(Client(), x_forwarded_for="192.0.2.2") == 302


@pytest.mark.parametrize(
    ("named", "forwarded_for", "visitor"),
    [
        ("10.0.0.1", "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        ("10.0.0.1, 10.1.0.0/16", "192.0.2.9, 192.0.2.1, 10.1.2.3", "192.0.2.1"),
        ("*", "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        ("10.0.0.0/8,", "192.0.2.1:5000", "192.0.2.1"),
        ("10.0.0.1", "[2001:db8::1]:5000", "2001:db8::1"),
        ("10.0.0.1", "192.0.2.9, unknown", "10.0.0.1"),
        ("localhost", "192.0.2.1", "10.0.0.1"),
    ],
)
def test_whose_address_counts(named, forwarded_for, visitor, settings, monkeypatch):
    monkeypatch.setenv("CFPWEB_PROXY", named)
    settings.TRUSTED_PROXIES = read_environment().proxies
    request = RequestFactory().get("/", REMOTE_ADDR="10.0.0.1", HTTP_X_FORWARDED_FOR=forwarded_for)
    assert proxies.find_visitor(lambda request: request.META["REMOTE_ADDR"])(request) == visitor


@pytest.mark.parametrize("by_an_earlier_release", [False, True])
def test_allowing_someone_again_revives_neither_their_cookie_nor_their_link(by_an_earlier_release, visitor):
    admin, leaver, colleague = visitor("admin"), visitor("consultant"), visitor("consultant")
    link = commands.make_reset_link(leaver.user, by=admin.user)
    if by_an_earlier_release:
        User.objects.filter(pk=leaver.user.pk).update(is_active=False)
    else:
        admin.post(f"/people/{leaver.user.pk}/access/")
    for person in (leaver, colleague):
        admin.post(f"/people/{person.user.pk}/access/", {"allow": ""})
    assert User.objects.get(pk=leaver.user.pk).is_active
    assert [person.client.get("/").status_code for person in (leaver, colleague)] == [302, 200]
    assert Client().get(link.path).status_code == 404


def test_only_what_has_expired_is_purged(visitor):
    admin, gone = visitor("admin"), visitor("consultant")
    stale, fresh = (commands.invite(by=admin.user, role="consultant").invitation for _ in range(2))
    for name in ("stale", "fresh"):
        log_in(Client(), name)
    past = timezone.now() - timedelta(minutes=16)
    Session.objects.filter(pk=gone.client.session.session_key).update(expire_date=past)
    Invitation.objects.filter(pk=stale.pk).update(expires_at=past)
    AccessAttempt.objects.filter(username="stale").update(attempt_time=past)
    purge_expired()
    assert Session.objects.get().pk == admin.client.session.session_key
    assert (Invitation.objects.get(), AccessAttempt.objects.get().username) == (fresh, "fresh")
