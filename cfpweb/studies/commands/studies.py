"""Starting an empty study, and deleting one. `studies.importing` starts one from a study file."""

from django.db import transaction

from cfpweb.accounts.models import User
from cfpweb.studies.commands.clients import find_product
from cfpweb.studies.documents import Document, fill_scope
from cfpweb.studies.editing import editing, log_start
from cfpweb.studies.models import Study
from cfpweb.studies.presets import add_missing_tables, first_descriptions
from cfpweb.studies.rights import may_manage, require_consultant


@transaction.atomic
def create_study(
    scope: Document, *, by: User, enterprise_name: str, product_name: str, model: str = "", due: str | None = None
) -> Study:
    """The enterprise and the product are found by name, or created."""
    require_consultant(by, by.firm_id)
    product = find_product(by.firm, enterprise_name, product_name, model)
    study = Study(product=product, owner=by, due=due)
    fill_scope(study, scope)
    study.descriptions, study.photo = first_descriptions(product)
    study.save()
    add_missing_tables(study)
    log_start(study, "created", by=by)
    return study


def delete_study(study: Study, *, by: User) -> None:
    with editing(study, by=by, right=may_manage):
        study.delete()
