from django.urls import include, path

from cfpweb.entry import details, tables, trace

_STUDY = [
    path("doubts/", tables.doubts, name="doubts"),
    path("tables/<key>/", tables.table, name="table"),
    path("tables/<key>/header/", tables.header, name="header"),
    path("tables/<key>/processes/new/", details.add_process, name="add_process"),
    path("processes/<int:process_id>/", details.process, name="process"),
    path("processes/<int:process_id>/delete/", details.delete_process, name="delete_process"),
    path("processes/<int:process_id>/output/", tables.output, name="output"),
    path("processes/<int:process_id>/rows/new/", tables.add_row, name="add_row"),
    path("lines/<int:line_id>/", details.line, name="line"),
    path("lines/<int:line_id>/row/", tables.row, name="row"),
    path("lines/<int:line_id>/row/edit/", tables.edit_row, name="edit_row"),
    path("lines/<int:line_id>/delete/", tables.delete_row, name="delete_row"),
    path("lines/<int:line_id>/trace/", trace.trace, name="trace"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
