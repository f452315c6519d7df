from django.urls import include, path

from cfpweb.review import views

_STUDY = [
    path("submit/", views.submit, name="submit"),
    path("review/", views.review, name="review"),
    path("invite/", views.invite_verifier, name="invite_verifier"),
    path("questions/<int:question_id>/", views.reply, name="reply"),
]

urlpatterns = [path("studies/<int:study_id>/", include(_STUDY))]
