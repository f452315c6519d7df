from django.urls import include, path

from cfpweb.texts import descriptions, findings, interpretation

_STUDY = [
    path("findings/", findings.findings, name="findings"),
    path("interpretation/", interpretation.interpretation, name="interpretation"),
    path("descriptions/<group>/", descriptions.description, name="description"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
