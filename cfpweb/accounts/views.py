"""Logging in, the first start, and one's own password."""

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from cfpweb.accounts import first_start
from cfpweb.accounts.forms import PasswordForm, SetupForm
from cfpweb.accounts.models import Request, User
from cfpweb.web.http import form_page, posted


def log_in_as(request: HttpRequest, user: User) -> None:
    login(request, user, "django.contrib.auth.backends.ModelBackend")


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
            log_in_as(request, user)
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


def password(request: Request) -> HttpResponse:
    form = PasswordForm(request.user, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("home")
    return form_page(request, form, _("Change password"))
