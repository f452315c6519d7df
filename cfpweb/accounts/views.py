from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from cfpweb.accounts import first_start
from cfpweb.accounts.forms import PasswordForm, PersonForm, SetupForm
from cfpweb.accounts.models import Enterprise, Request, Role, User
from cfpweb.web.http import form_page, posted


@login_not_required
def log_in(request: HttpRequest) -> HttpResponseBase:
    if first_start.pending():
        return redirect("setup")
    return auth_views.LoginView.as_view(template_name="accounts/login.html")(request)


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not first_start.pending():
        return redirect("login")
    form = SetupForm(posted(request)) if first_start.accepts(request.GET.get("token", "")) else None
    if form and form.is_valid():
        user = form.save(commit=False)
        if first_start.create_administrator(user, form.cleaned_data["firm_name"]):
            login(request, user)
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


def password(request: Request) -> HttpResponse:
    form = PasswordForm(request.user, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("home")
    return form_page(request, form, _("Change password"))


def people(request: Request) -> HttpResponse:
    if not request.user.can_manage:
        raise PermissionDenied
    return render(request, "accounts/people.html", {"people": request.user.firm.people.select_related("enterprise")})


def _add(request: Request, person: User, title: str) -> HttpResponse:
    form = PersonForm(posted(request), instance=person)
    if form.is_valid():
        form.save()
        messages.success(
            request, _("%(name)s can now log in. Pass the password on to them.") % {"name": person.username}
        )
        return redirect("enterprise", person.enterprise_id) if person.enterprise_id else redirect("people")
    return form_page(request, form, title)


def add_consultant(request: Request) -> HttpResponse:
    if not request.user.can_administer:
        raise PermissionDenied
    return _add(request, User(firm=request.user.firm, role=Role.CONSULTANT), _("Add a consultant"))


def add_verifier(request: Request) -> HttpResponse:
    if not request.user.can_manage:
        raise PermissionDenied
    return _add(request, User(firm=request.user.firm, role=Role.VERIFIER), _("Add a verifier"))


def add_clerk(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_object_or_404(Enterprise.objects.restrict(request.user), pk=enterprise_id)
    clerk = User(firm=enterprise.firm, role=Role.CLERK, enterprise=enterprise)
    return _add(request, clerk, _("Add a clerk for %(name)s") % {"name": enterprise.name})
