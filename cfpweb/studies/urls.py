from django.urls import include, path

from cfpweb.studies.views import clients, studies

_STUDY = [
    path("scope/", studies.scope, name="scope"),
    path("find/", studies.find, name="find"),
    path("delete/", studies.delete, name="delete_study"),
]

urlpatterns = [
    path("enterprises/", clients.enterprises, name="enterprises"),
    path("enterprises/new/", clients.edit_enterprise, name="add_enterprise"),
    path("enterprises/<int:enterprise_id>/", clients.enterprise, name="enterprise"),
    path("enterprises/<int:enterprise_id>/edit/", clients.edit_enterprise, name="edit_enterprise"),
    path("enterprises/<int:enterprise_id>/products/new/", clients.edit_product, name="add_product"),
    path("enterprises/<int:enterprise_id>/products/<int:product_id>/", clients.edit_product, name="edit_product"),
    path("firm/", clients.firm, name="firm"),
    path("studies/new/", studies.new, name="add_study"),
    path("studies/import/", studies.upload, name="import"),
    path("studies/<int:study_id>/", include(_STUDY)),
]
