from django.contrib.auth.views import LogoutView
from django.urls import path

from cfpweb.accounts import views

urlpatterns = [
    path("login/", views.log_in, name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/", views.setup, name="setup"),
    path("password/", views.password, name="password"),
    path("people/", views.people, name="people"),
    path("people/consultants/new/", views.add_consultant, name="add_consultant"),
    path("people/verifiers/new/", views.add_verifier, name="add_verifier"),
    path("enterprises/<int:enterprise_id>/clerks/new/", views.add_clerk, name="add_clerk"),
]
