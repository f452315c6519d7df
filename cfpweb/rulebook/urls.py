from django.urls import path

from cfpweb.rulebook import views

urlpatterns = [
    path("rules/", views.rules, name="rules"),
    path("rules/<rule_key>.yaml", views.rule_file, name="rule_file"),
    path("rules/<int:rule_id>/remove/", views.remove, name="remove_rule"),
]
