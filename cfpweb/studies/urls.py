from django.urls import include, path

from cfpweb.studies.views import clients, details, factors, studies, tables

_STUDY = [
    path("", studies.overview, name="study"),
    path("scope/", studies.scope, name="scope"),
    path("copy/", studies.copy, name="copy_study"),
    path("delete/", studies.delete, name="delete_study"),
    path("export/", studies.export, name="export"),
    path("find/", studies.find, name="find"),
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
    path("lines/<int:line_id>/slots/<path>/", factors.pick, name="pick"),
    path("lines/<int:line_id>/slots/<path>/remove/", factors.unpick, name="unpick"),
    path("lines/<int:line_id>/slots/<path>/new/", factors.add, name="add_factor_to"),
    path("factors/", factors.listing, name="factors"),
    path("factors/new/", factors.add, name="add_factor"),
    path("factors/<int:factor_id>/", factors.edit, name="factor"),
    path("factors/<int:factor_id>/delete/", factors.delete, name="delete_factor"),
]

urlpatterns = [
    path("", studies.home, name="home"),
    path("enterprises/", clients.enterprises, name="enterprises"),
    path("enterprises/new/", clients.edit_enterprise, name="add_enterprise"),
    path("enterprises/<int:enterprise_id>/", clients.enterprise, name="enterprise"),
    path("enterprises/<int:enterprise_id>/edit/", clients.edit_enterprise, name="edit_enterprise"),
    path("enterprises/<int:enterprise_id>/products/new/", clients.edit_product, name="add_product"),
    path("enterprises/<int:enterprise_id>/products/<int:product_id>/", clients.edit_product, name="edit_product"),
    path("studies/new/", studies.new, name="add_study"),
    path("studies/import/", studies.upload, name="import"),
    path("studies/<int:study_id>/", include(_STUDY)),
]
