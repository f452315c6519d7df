from django.urls import include, path

from cfpweb.factors.views import helpers, library, study

_STUDY = [
    path("factors/", study.listing, name="factors"),
    path("factors/suggestions/", study.suggestions, name="suggestions"),
    path("factors/new/", study.add, name="add_factor"),
    path("factors/<int:factor_id>/", study.edit, name="factor"),
    path("factors/<int:factor_id>/delete/", study.delete, name="delete_factor"),
    path("factors/<int:factor_id>/version/", library.decide, name="decide_version"),
    path("lines/<int:line_id>/slots/<path>/", study.pick, name="pick"),
    path("lines/<int:line_id>/slots/<path>/remove/", study.unpick, name="unpick"),
    path("lines/<int:line_id>/slots/<path>/new/", study.add, name="add_factor_to"),
    path("lines/<int:line_id>/steam/", helpers.steam, name="steam"),
    path("processes/<int:process_id>/methane/<source>/", helpers.methane, name="methane"),
]

urlpatterns = [
    path("library/", library.browse, name="library"),
    path("library/new/", library.edit, name="add_library_factor"),
    path("library/fuels/", library.fuels, name="fuels"),
    path("library/import/", library.upload, name="import_factors"),
    path("library/updates/", library.updates, name="factor_updates"),
    path("library/<int:entry_id>/", library.detail, name="library_factor"),
    path("library/<int:entry_id>/edit/", library.edit, name="edit_library_factor"),
    path("library/<int:entry_id>/archive/", library.archive, name="archive_factor"),
    path("studies/<int:study_id>/", include(_STUDY)),
]
