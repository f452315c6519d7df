"""A consultant in another window, who reads the study afresh and then changes it without a page."""

from cfpweb.accounts.models import User
from cfpweb.copies import commands as copies
from cfpweb.studies.documents import scope_document
from cfpweb.studies.editing import editing
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage


def colleague(study):
    firm = study.product.enterprise.firm
    return User.objects.get_or_create(username=f"colleague-{firm.pk}", firm=firm, role="consultant")[0]


def afresh(study):
    return Study.objects.get(pk=study.pk)


def editing_afresh(study):
    return editing(afresh(study), by=colleague(study), right=may_manage)


def save_part(part):
    with editing_afresh(part.study) as edit:
        edit.save(part)


def delete_part(part):
    with editing_afresh(part.study) as edit:
        edit.delete([part])


def copy_study(study, label):
    return copies.copy_study(afresh(study), label, by=colleague(study))


def carry_over(study, name, model):
    return copies.carry_over(afresh(study), scope_document(study), by=colleague(study), product_name=name, model=model)
