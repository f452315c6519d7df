from django.urls import include, path

from cfpweb.dashboard import home, overview

_STUDY = [
    path("", overview.overview, name="study"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("studies/<int:study_id>/", include(_STUDY)),
]
