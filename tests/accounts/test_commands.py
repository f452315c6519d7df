"""Each command checks its actor itself, with no view before it."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from cfpweb.accounts import commands, first_start
from cfpweb.accounts.models import Firm, Invitation, User
from tests.samples import study

NEWCOMER = {"username": "new", "password": "plum-river-42"}
MANAGERS = {"admin", "consultant"}


def token_of(link):
    return link.path.split("/")[2]


@pytest.fixture
def own_study(stored):
    return stored(study())


@pytest.fixture
def actors(firm, own_study):
    def person(name, role, **more):
        return User.objects.create_user(name, role=role, **{"firm": firm} | more)

    people = [
        person("admin", "admin"),
        person("consultant", "consultant"),
        person("clerk", "clerk", enterprise=own_study.product.enterprise),
        person("verifier", "verifier"),
        person("outsider", "admin", firm=Firm.objects.create(name="Another firm")),
        person("withdrawn", "admin"),
    ]
    User.objects.filter(username="withdrawn").update(is_active=False)  # Since it was read.
    return {each.username: each for each in people}


def test_who_may_do_what(actors, firm, own_study):
    def allowed(act):
        names = set()
        for name, actor in actors.items():
            try:
                act(actor)
            except PermissionDenied:
                continue
            names.add(name)
        return names

    def cancel(by, role):
        commands.cancel(commands.invite(by=actors["admin"], role=role).invitation, by=by)

    enterprise = own_study.product.enterprise
    verifier, consultant = (
        User.objects.create_user(f"other {role}", firm=firm, role=role) for role in ("verifier", "consultant")
    )
    assert allowed(lambda by: commands.invite(by=by, role="consultant")) == {"admin", "outsider"}  # Each to their firm.
    assert allowed(lambda by: commands.invite(by=by, role="clerk", enterprise=enterprise)) == MANAGERS
    assert allowed(lambda by: commands.invite(by=by, role="verifier", study=own_study)) == MANAGERS
    assert allowed(lambda by: cancel(by, "verifier")) == MANAGERS
    assert allowed(lambda by: cancel(by, "consultant")) == {"admin"}
    for act in (commands.make_reset_link, commands.withdraw, commands.allow):
        assert allowed(lambda by, act=act: act(verifier, by=by)) == MANAGERS
        assert allowed(lambda by, act=act: act(consultant, by=by)) == {"admin"}
        assert allowed(lambda by, act=act: act(by, by=by)) == set()
    details = {"name": "New", "phone": "1"}
    assert allowed(lambda by: commands.set_firm_details(firm, by=by, assessor=details)) == {"admin"}
    assert Firm.objects.get(pk=firm.pk).assessor == details
    assert allowed(lambda by: commands.change_password(by=by, password="x")) == set(actors) - {"withdrawn"}


def test_a_link_does_only_what_it_was_made_for_and_only_once(actors, own_study):
    admin = actors["admin"]
    invitation = token_of(commands.invite(by=admin, role="verifier", study=own_study))
    reset = token_of(commands.make_reset_link(actors["clerk"], by=admin))
    for misuse in (
        lambda: commands.accept_reset(token=invitation, password="x"),
        lambda: commands.accept_as_verifier(token=invitation, by=actors["clerk"]),
        lambda: commands.accept_as_verifier(token=reset, by=actors["verifier"]),
        lambda: commands.accept_as_newcomer(token=reset, **NEWCOMER),
        lambda: commands.accept_as_newcomer(token="guess", **NEWCOMER),
    ):
        with pytest.raises(PermissionDenied):
            misuse()
    assert Invitation.objects.count() == 2
    assert commands.accept_as_newcomer(token=invitation, **NEWCOMER) == own_study.verifiers.get()
    with pytest.raises(commands.SpentLinkError):
        commands.accept_as_verifier(token=invitation, by=actors["verifier"])


def test_the_first_administrator_needs_the_token_and_an_empty_site(db):
    token = first_start.path().partition("=")[2]
    with pytest.raises(PermissionDenied):
        commands.create_first_administrator(token="guess", firm_name="Firm", **NEWCOMER)
    assert commands.create_first_administrator(token=token, firm_name="Firm", **NEWCOMER).can_administer
    with pytest.raises(PermissionDenied):
        commands.create_first_administrator(token=token, firm_name="Second", username="second", password="x")


def test_mail_is_sent_outside_any_transaction(visitor, own_study, settings, monkeypatch):
    settings.EMAIL_HOST = "localhost"
    admin, depths = visitor("admin"), []
    monkeypatch.setattr("cfpweb.accounts.people.send_mail", lambda *_: depths.append(len(connection.atomic_blocks)))
    urls = [
        "/people/invite/",
        f"/studies/{own_study.pk}/invite/",
        f"/enterprises/{own_study.product.enterprise_id}/invite/",
        f"/people/{visitor('verifier').user.pk}/password/",
    ]
    for url in urls:
        admin.post(url, {"email": "new@example.com"})
    assert depths == [len(connection.atomic_blocks)] * len(urls)  # Only the test's own.
