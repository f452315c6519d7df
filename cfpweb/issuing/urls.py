from django.urls import include, path

from cfpweb.issuing import views

_STUDY = [
    path("", views.issue, name="issue"),
    path("files/<name>/", views.frozen_file, name="frozen_file"),
    path("label.<form>", views.carbon_label, name="label"),
    path("correct/", views.correct, name="correct"),
    path("withdraw/", views.withdraw, name="withdraw"),
    path("publish/", views.publish, name="publish"),
    path("offer/", views.offer, name="offer"),
]

urlpatterns = [
    path("studies/<int:study_id>/issue/", include(_STUDY)),
    path("r/<slug:token>/", views.public, name="public"),
]
