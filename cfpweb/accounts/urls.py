from django.contrib.auth.views import LogoutView
from django.urls import path

from cfpweb.accounts import people, views

urlpatterns = [
    path("login/", views.log_in, name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/", views.setup, name="setup"),
    path("password/", views.password, name="password"),
    path("join/<slug:token>/", people.join, name="join"),
    path("people/", people.people, name="people"),
    path("people/invite/", people.invite_consultant, name="invite_consultant"),
    path("people/<int:user_id>/password/", people.reset_password, name="reset_password"),
    path("people/<int:user_id>/access/", people.access, name="access"),
    path("invitations/<int:invitation_id>/cancel/", people.cancel, name="cancel_invitation"),
    path("enterprises/<int:enterprise_id>/invite/", people.invite_clerk, name="invite_clerk"),
]
