from django.urls import include, path

from cfpweb.issuing import views
from cfpweb.studies.access import in_turn

_STUDY = [
    in_turn("", views.issue, "issue"),
    in_turn("files/<name>/", views.frozen_file, "frozen_file"),
    in_turn("label.<form>", views.carbon_label, "label"),
    in_turn("correct/", views.correct, "correct"),
    in_turn("withdraw/", views.withdraw, "withdraw"),
    in_turn("publish/", views.publish, "publish"),
    in_turn("offer/", views.offer, "offer"),
]

urlpatterns = [
    path("studies/<int:study_id>/issue/", include(_STUDY)),
    path("r/<slug:token>/", views.public, name="public"),
]
