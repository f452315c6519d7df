from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from cfpweb.jobs.health import health

urlpatterns = [
    path("health/", health, name="health"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("", include("cfpweb.accounts.urls")),
    path("", include("cfpweb.studies.urls")),
    path("", include("cfpweb.dashboard.urls")),
    path("", include("cfpweb.entry.urls")),
    path("", include("cfpweb.evidence.urls")),
    path("", include("cfpweb.history.urls")),
    path("", include("cfpweb.review.urls")),
    path("", include("cfpweb.results.urls")),
    path("", include("cfpweb.texts.urls")),
    path("", include("cfpweb.copies.urls")),
    path("", include("cfpweb.rulebook.urls")),
    path("", include("cfpweb.issuing.urls")),
    path("", include("cfpweb.factors.urls")),
    path("studies/<int:study_id>/", include("cfpweb.sheets.urls")),
]
