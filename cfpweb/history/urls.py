from django.urls import include, path

from cfpweb.history import views

_STUDY = [
    path("history/", views.history, name="history"),
    path("history/<int:event_id>/restore/", views.restore, name="restore"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
