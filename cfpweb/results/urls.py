from django.urls import include, path

from cfpweb.results import drafts, views

_STUDY = [
    path("calculate/", views.calculate, name="calculate"),
    path("status/", views.status, name="status"),
    path("results/", views.results, name="results"),
    path("results/<page>/", views.results, name="results_page"),
    path("charts/<int:job_id>/<page>/<key>.svg", views.chart, name="chart"),
    path("compare/", views.comparison, name="compare"),
    path("export/", drafts.export, name="export"),
    path("report/", drafts.report, name="report"),
    path("report/files/<int:job_id>/", drafts.file, name="file"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
