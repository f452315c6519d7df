"""Logging in, the first start, and one's own password."""

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from cfpweb.accounts import commands, first_start
from cfpweb.accounts.browsers import remember_browser
from cfpweb.accounts.forms import PasswordForm, SetupForm
from cfpweb.accounts.models import Request, User
from cfpweb.web.http import form_page, posted


def _go_home(user: User) -> HttpResponse:
    response = redirect("home")
    remember_browser(response, user)
    return response


def log_in_and_go_home(request: HttpRequest, user: User) -> HttpResponse:
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return _go_home(user)


class _LoginView(auth_views.LoginView):
    template_name = "accounts/login.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        remember_browser(response, form.get_user())
        return response


@login_not_required
def log_in(request: HttpRequest) -> HttpResponseBase:
    if first_start.pending():
        return redirect("setup")
    return _LoginView.as_view()(request)


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not first_start.pending():
        return redirect("login")
    token = request.GET.get("token", "")
    if not first_start.accepts(token):
        return render(request, "accounts/setup.html", {"form": None})
    form = SetupForm(posted(request))
    if not form.is_valid():
        return render(request, "accounts/setup.html", {"form": form})
    typed = form.cleaned_data
    try:
        user = commands.create_first_administrator(
            token=token, firm_name=typed["firm_name"], username=typed["username"], password=typed["password1"]
        )
    except commands.SpentLinkError:
        return redirect("home")
    return log_in_and_go_home(request, user)


def password(request: Request) -> HttpResponse:
    form = PasswordForm(request.user, posted(request))
    if not form.is_valid():
        return form_page(request, form, _("Change password"))
    commands.change_password(by=request.user, password=form.cleaned_data["new_password1"])
    update_session_auth_hash(request, request.user)
    messages.success(request, _("Your password is changed."))
    return _go_home(request.user)
