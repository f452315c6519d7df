from django.urls import path

from cfpweb.sheets import views

urlpatterns = [
    path("workbook/", views.workbook, name="workbook"),
    path("tables/<key>/csv/", views.table_csv, name="table_csv"),
    path("uploads/", views.upload, name="upload"),
    path("uploads/<int:upload_id>/", views.preview, name="preview"),
    path("imports/<int:import_id>/undo/", views.undo, name="undo_import"),
]
