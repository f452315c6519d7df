"""The firm's details, its enterprises and their products. Reports print all three."""

from django.db import transaction

from cfpweb.accounts.commands import lock_firm, set_firm_details
from cfpweb.accounts.models import Enterprise, Firm, User
from cfpweb.studies.commands.scope import write_description
from cfpweb.studies.documents import Document
from cfpweb.studies.editing import editing
from cfpweb.studies.models import FROZEN, Product, State, Study, StudyQuerySet
from cfpweb.studies.rights import may_manage, require_consultant


def find_product(firm: Firm, enterprise_name: str, name: str, model: str) -> Product:
    """Within a command. What is not there is created. It locks the firm, which also holds its rules as they are."""
    lock_firm(firm.pk)
    enterprise = firm.enterprises.filter(name=enterprise_name).first() or firm.enterprises.create(name=enterprise_name)
    return product_of(enterprise, name, model)


def product_of(enterprise: Enterprise, name: str, model: str) -> Product:
    """Within a command. One that is not there is created."""
    products = enterprise.products
    return products.filter(name=name, model=model).first() or products.create(name=name, model=model)


def _record_renaming(studies: StudyQuerySet, group: str, before: Document, after: Document, by: User) -> None:
    for study in studies.exclude(state__in=FROZEN).defer("photo").locked():
        with editing(study, by=by, right=may_manage) as edit:
            edit.record("description", group, "", before, after)


@transaction.atomic
def save_enterprise(enterprise: Enterprise, *, by: User) -> None:
    require_consultant(by, enterprise.firm_id)
    before = Enterprise.objects.filter(pk=enterprise.pk or 0).values("name").first()
    enterprise.save()
    if before:
        studies = Study.objects.filter(product__enterprise=enterprise)
        _record_renaming(studies, "organization", dict(before), {"name": enterprise.name}, by)


@transaction.atomic
def save_product(product: Product, *, by: User) -> None:
    require_consultant(by, product.enterprise.firm_id)
    before = Product.objects.filter(pk=product.pk or 0).values("name", "model").first()
    product.save()
    if before:
        after = {"name": product.name, "model": product.model}
        _record_renaming(Study.objects.filter(product=product), "product", dict(before), after, by)


@transaction.atomic
def describe_firm(assessor: Document, *, by: User) -> None:
    """The studies that still had the firm's old details get the new ones, unless they are approved or issued."""
    before = set_firm_details(by.firm, by=by, assessor=assessor)
    for study in Study.objects.restrict(by).exclude(state__in=[*FROZEN, State.APPROVED]).locked():
        if study.descriptions.get("assessor") == before:
            with editing(study, by=by, right=may_manage) as edit:
                write_description(edit, "assessor", assessor)
