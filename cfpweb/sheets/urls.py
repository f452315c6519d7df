from cfpweb.sheets import views
from cfpweb.studies.access import in_turn

urlpatterns = [
    in_turn("workbook/", views.workbook, "workbook"),
    in_turn("tables/<key>/csv/", views.table_csv, "table_csv"),
    in_turn("uploads/", views.upload, "upload"),
    in_turn("uploads/<int:upload_id>/", views.preview, "preview"),
]
