"""Inviting people, resetting their passwords, and withdrawing their access."""

import logging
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

from cfpweb.accounts import invitations
from cfpweb.accounts.forms import InvitationForm, PersonForm, ResetForm
from cfpweb.accounts.models import Enterprise, Request, Role, User
from cfpweb.accounts.views import log_in_as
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


def link_page(request: Request, title: str, role: str, back: str, **target: Any) -> HttpResponse:
    if role not in request.user.managed_roles:
        raise PermissionDenied
    form = InvitationForm(posted(request))
    context = {"title": title, "form": form, "back": back, "is_private": is_private(request)}
    if form.is_valid():
        invitation, path = invitations.invite(request.user, role, **target, **form.cleaned_data)
        text = _("%(firm)s sends you this link to its carbon footprint site. It works once, until %(date)s:")
        until = timezone.localtime(invitation.expires_at).strftime("%Y-%m-%d %H:%M")
        context["message"] = f"{text % {'firm': request.user.firm, 'date': until}}\n{absolute(request, path)}"
        if invitation.email:
            _mail(request, invitation.email, str(context["message"]))
    return render(request, "accounts/link.html", context)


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
    return link_page(request, title, person.role, reverse("people"), account=person)


@require_POST
def access(request: Request, user_id: int) -> HttpResponse:
    invitations.set_access(_managed(request, user_id), "allow" in request.POST)
    return redirect("people")


@require_POST
def cancel(request: Request, invitation_id: int) -> HttpResponse:
    get_object_or_404(request.user.firm.invitations, pk=invitation_id, role__in=request.user.managed_roles).delete()
    return redirect("people")


@login_not_required
def join(request: HttpRequest, token: str) -> HttpResponse:
    """A GET uses nothing up: chat programs open links to preview them."""
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "accounts/join.html", status=404)
    visitor, form = request.user, None
    if (
        isinstance(visitor, User)
        and invitation.study
        and (visitor.role, visitor.firm) == (Role.VERIFIER, invitation.firm)
    ):
        user = visitor if request.method == "POST" else None
    else:
        person = User(
            firm=invitation.firm, role=invitation.role, enterprise=invitation.enterprise, email=invitation.email
        )
        form = (
            ResetForm(invitation.account, posted(request))
            if invitation.account
            else PersonForm(posted(request), instance=person)
        )
        user = form.save(commit=False) if form.is_valid() else None
    if user is None:
        return render(request, "accounts/join.html", {"invitation": invitation, "form": form})
    if not invitations.accept(invitation, user):
        return render(request, "accounts/join.html", status=404)
    log_in_as(request, user)
    return redirect("home")
