from django.urls import include, path

from cfpweb.review import dashboard, downloads, evidence, history, questions, results, texts, workflow
from cfpweb.studies.access import in_turn

_STUDY = [
    in_turn("", workflow.overview, "study"),
    in_turn("submit/", workflow.submit, "submit"),
    in_turn("review/", workflow.review, "review"),
    in_turn("invite/", workflow.invite_verifier, "invite_verifier"),
    in_turn("delete/", workflow.delete, "delete_study"),
    in_turn("history/", history.history, "history"),
    in_turn("history/<int:event_id>/restore/", history.restore, "restore"),
    in_turn("lines/<int:line_id>/trace/", questions.trace, "trace"),
    in_turn("questions/<int:question_id>/", questions.reply, "reply"),
    in_turn("tables/<key>/evidence/", evidence.add_to_table, "table_evidence"),
    in_turn("lines/<int:line_id>/evidence/", evidence.add_to_line, "line_evidence"),
    in_turn("evidence/<int:evidence_id>/", evidence.fetch, "evidence"),
    in_turn("evidence/<int:evidence_id>/remove/", evidence.remove, "remove_evidence"),
    in_turn("calculate/", results.calculate, "calculate"),
    in_turn("status/", results.status, "status"),
    in_turn("results/", results.results, "results"),
    in_turn("results/<page>/", results.results, "results_page"),
    in_turn("charts/<int:job_id>/<page>/<key>.svg", results.chart, "chart"),
    in_turn("compare/", results.comparison, "compare"),
    in_turn("findings/", texts.findings, "findings"),
    in_turn("interpretation/", texts.interpretation, "interpretation"),
    in_turn("descriptions/<group>/", texts.description, "description"),
    in_turn("export/", downloads.export, "export"),
    in_turn("report/", downloads.report, "report"),
    in_turn("report/files/<int:job_id>/", downloads.file, "file"),
]

urlpatterns = [path("", dashboard.home, name="home"), path("studies/<int:study_id>/", include(_STUDY))]
