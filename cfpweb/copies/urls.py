from django.urls import include, path

from cfpweb.copies import views

_STUDY = [
    path("copy/", views.copy, name="copy_study"),
    path("next/", views.carry_over, name="carry_over"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
