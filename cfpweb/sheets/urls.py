from django.urls import path

from cfpweb.sheets import views
from cfpweb.studies.access import in_turn

urlpatterns = [
    in_turn("workbook/", views.workbook, "workbook"),
    in_turn("tables/<key>/csv/", views.table_csv, "table_csv"),
    # These take the study's lock only to write, after their slow work.
    path("uploads/", views.upload, name="upload"),
    path("uploads/<int:upload_id>/", views.preview, name="preview"),
    path("imports/<int:import_id>/undo/", views.undo, name="undo_import"),
]
