from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from cfpweb.accounts.models import Request
from cfpweb.copies import commands
from cfpweb.language import join
from cfpweb.studies.access import get_study
from cfpweb.studies.forms.study import CarryOverForm, CopyForm
from cfpweb.studies.models import Product, Study
from cfpweb.studies.rescaling import kg_in_one, tables_for_one_unit
from cfpweb.studies.rights import may_oversee
from cfpweb.studies.views.studies import announce_unit_change
from cfpweb.web.http import form_page, posted


def copy(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_oversee)
    form = CopyForm(posted(request))
    if form.is_valid():
        copied = commands.copy_study(study, form.cleaned_data["label"], by=request.user)
        messages.success(request, _("This is the copy. Change its data, calculate, and compare it with the original."))
        return redirect(copied)
    lead = _(
        "It is of the same product, and keeps its mass and allocation share. For another product, use “Copy to a "
        "new period or product”."
    )
    return form_page(request, form, _("Make a what-if copy"), study=study, submit=_("Copy"), lead=lead)


def _warn_of_inherited_data(request: Request, study: Study, former: Product) -> None:
    names = [process.name for process in study.processes.all() if process.awaits_choice]
    if names:
        text = _("Before calculating, mark this product in the allocation of: %(processes)s.")
        messages.warning(request, text % {"processes": join(names)})
    tables = tables_for_one_unit(study)
    if tables:
        text = _("These tables still have the amounts of “%(product)s”: %(tables)s. Check them for this product.")
        messages.warning(request, text % {"product": former, "tables": join(tables)})


def carry_over(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_oversee)
    form = CarryOverForm(posted(request), study)
    if form.is_valid():
        typed = form.cleaned_data
        copied = commands.carry_over(
            study,
            form.document,
            by=request.user,
            product_name=typed["product"],
            model=typed["model"],
            due=typed["due"],
            has_own_mass=True,
            unit_change=form.unit_change,
        )
        announce_unit_change(request, copied, study.functional_unit, form.unit_change)
        if "conversion" in study.functional_unit and kg_in_one(copied.functional_unit) is None:
            messages.warning(request, _("The product's mass was not copied. Enter this product's in the settings."))
        if copied.product != study.product:
            _warn_of_inherited_data(request, copied, study.product)
        return redirect(copied)
    return form_page(request, form, _("Copy to a new period or product"), study=study, submit=_("Copy"), panels=True)
