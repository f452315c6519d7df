from django.urls import path

from cfpweb.review import downloads, results, texts

urlpatterns = [
    path("calculate/", results.calculate, name="calculate"),
    path("status/", results.status, name="status"),
    path("results/", results.results, name="results"),
    path("results/<page>/", results.results, name="results_page"),
    path("charts/<int:job_id>/<page>/<key>.svg", results.chart, name="chart"),
    path("compare/", results.comparison, name="compare"),
    path("findings/", texts.findings, name="findings"),
    path("interpretation/", texts.interpretation, name="interpretation"),
    path("descriptions/<group>/", texts.description, name="description"),
    path("report/", downloads.report, name="report"),
    path("report/files/<int:job_id>/", downloads.file, name="file"),
]
