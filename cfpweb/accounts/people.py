"""Inviting people, resetting their passwords, and withdrawing their access."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts import commands, invitations
from cfpweb.accounts.forms import InvitationForm, PersonForm, ResetForm
from cfpweb.accounts.models import Enterprise, Invitation, Request, Role, User
from cfpweb.accounts.views import log_in_and_go_home
from cfpweb.web.http import absolute, is_private, number, posted

log = logging.getLogger(__name__)


def people(request: Request) -> HttpResponse:
    user = request.user
    if not user.can_manage:
        raise PermissionDenied
    waiting = invitations.open_invitations().filter(firm=user.firm, role__in=user.managed_roles)
    context = {
        "people": user.firm.people.select_related("enterprise"),
        "invitations": waiting.select_related("enterprise", "study__product", "account"),
    }
    return render(request, "accounts/people.html", context)


def _mail(request: Request, address: str, message: str) -> None:
    try:
        send_mail(_("Your link to cfpweb"), message, None, [address])
    except (OSError, ValueError) as error:
        log.warning("Mail failed: %s", error)
        messages.error(request, _("The mail could not be sent. Copy the link and send it yourself."))
    else:
        messages.success(request, _("The link was mailed to %(address)s.") % {"address": address})


def _message(request: Request, link: commands.Link) -> str:
    text = _("%(firm)s sends you this link to its carbon footprint site. It works once, until %(date)s:")
    until = timezone.localtime(link.invitation.expires_at).strftime("%Y-%m-%d %H:%M")
    introduction = text % {"firm": request.user.firm, "date": until}
    return f"{introduction}\n{absolute(request, link.path)}"


def _link_page(request: Request, title: str, back: str, make_link: Callable[..., commands.Link]) -> HttpResponse:
    form = InvitationForm(posted(request))
    context = {"title": title, "form": form, "back": back, "is_private": is_private(request)}
    if form.is_valid():
        email = form.cleaned_data.get("email", "")
        message = _message(request, make_link(by=request.user, email=email))
        context["message"] = message
        if email:
            _mail(request, email, message)
    return render(request, "accounts/link.html", context)


def link_page(
    request: Request, title: str, role: str, back: str, *, enterprise: Enterprise | None = None, study: Any = None
) -> HttpResponse:
    """The page that invites someone. It sends mail, so it must not be called within a transaction."""
    if role not in request.user.managed_roles:
        raise PermissionDenied
    return _link_page(request, title, back, partial(commands.invite, role=role, enterprise=enterprise, study=study))


def invite_consultant(request: Request) -> HttpResponse:
    return link_page(request, _("Invite a consultant"), Role.CONSULTANT, reverse("people"))


def invite_clerk(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_object_or_404(Enterprise.objects.restrict(request.user), pk=enterprise_id)
    title = _("Invite a clerk of %(name)s") % {"name": enterprise.name}
    study = number(request, "study")  # Whose overview it came from.
    back = reverse("study", args=[study]) if study else reverse("enterprise", args=[enterprise_id])
    return link_page(request, title, Role.CLERK, back, enterprise=enterprise)


def _managed(request: Request, user_id: int) -> User:
    others = request.user.firm.people.exclude(pk=request.user.pk)
    return get_object_or_404(others, pk=user_id, role__in=request.user.managed_roles)


def reset_password(request: Request, user_id: int) -> HttpResponse:
    person = _managed(request, user_id)
    if not person.is_active:
        raise PermissionDenied
    title = _("A new password for %(name)s") % {"name": person.username}
    return _link_page(request, title, reverse("people"), partial(commands.make_reset_link, person))


@require_POST
def access(request: Request, user_id: int) -> HttpResponse:
    person = _managed(request, user_id)
    if "allow" in request.POST:
        commands.allow(person, by=request.user)
    else:
        commands.withdraw(person, by=request.user)
    return redirect("people")


@require_POST
def cancel(request: Request, invitation_id: int) -> HttpResponse:
    user = request.user
    invitation = get_object_or_404(user.firm.invitations, pk=invitation_id, role__in=user.managed_roles)
    commands.cancel(invitation, by=user)
    return redirect("people")


def _join_page(request: HttpRequest, invitation: Invitation, form: PersonForm | ResetForm | None) -> HttpResponse:
    return render(request, "accounts/join.html", {"invitation": invitation, "form": form})


def _join_as_newcomer(request: HttpRequest, invitation: Invitation, token: str) -> HttpResponse:
    person = User(firm=invitation.firm, role=invitation.role, enterprise=invitation.enterprise, email=invitation.email)
    form = PersonForm(posted(request), instance=person)
    if not form.is_valid():
        return _join_page(request, invitation, form)
    typed = form.cleaned_data
    user = commands.accept_as_newcomer(token=token, username=typed["username"], password=typed["password1"])
    return log_in_and_go_home(request, user)


def _join_as_verifier(request: HttpRequest, invitation: Invitation, token: str, verifier: User) -> HttpResponse:
    if request.method != "POST":
        return _join_page(request, invitation, None)
    commands.accept_as_verifier(token=token, by=verifier)
    return redirect("home")


def _choose_new_password(request: HttpRequest, invitation: Invitation, token: str, account: User) -> HttpResponse:
    form = ResetForm(account, posted(request))
    if not form.is_valid():
        return _join_page(request, invitation, form)
    user = commands.accept_reset(token=token, password=form.cleaned_data["new_password1"])
    return log_in_and_go_home(request, user)


@login_not_required
def join(request: HttpRequest, token: str) -> HttpResponse:
    """A GET uses nothing up: chat programs open links to preview them."""
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "accounts/join.html", status=404)
    try:
        if invitation.account:
            return _choose_new_password(request, invitation, token, invitation.account)
        if isinstance(request.user, User) and invitation.adds_study_to(request.user):
            return _join_as_verifier(request, invitation, token, request.user)
        return _join_as_newcomer(request, invitation, token)
    except commands.SpentLinkError:  # Another request has just used it.
        return render(request, "accounts/join.html", status=404)
