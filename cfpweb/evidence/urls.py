from django.urls import include, path

from cfpweb.evidence import views

_STUDY = [
    path("tables/<key>/evidence/", views.add_to_table, name="table_evidence"),
    path("lines/<int:line_id>/evidence/", views.add_to_line, name="line_evidence"),
    path("evidence/<int:evidence_id>/", views.fetch, name="evidence"),
    path("evidence/<int:evidence_id>/remove/", views.remove, name="remove_evidence"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
