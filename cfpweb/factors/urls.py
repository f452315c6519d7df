from django.urls import include, path

from cfpweb.factors.views import helpers, library, study
from cfpweb.studies.access import in_turn

_STUDY = [
    in_turn("factors/", study.listing, "factors"),
    in_turn("factors/suggestions/", study.suggestions, "suggestions"),
    in_turn("factors/new/", study.add, "add_factor"),
    in_turn("factors/<int:factor_id>/", study.edit, "factor"),
    in_turn("factors/<int:factor_id>/delete/", study.delete, "delete_factor"),
    in_turn("factors/<int:factor_id>/version/", library.decide, "decide_version"),
    in_turn("lines/<int:line_id>/slots/<path>/", study.pick, "pick"),
    in_turn("lines/<int:line_id>/slots/<path>/remove/", study.unpick, "unpick"),
    in_turn("lines/<int:line_id>/slots/<path>/new/", study.add, "add_factor_to"),
    in_turn("lines/<int:line_id>/steam/", helpers.steam, "steam"),
    in_turn("processes/<int:process_id>/methane/<source>/", helpers.methane, "methane"),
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
