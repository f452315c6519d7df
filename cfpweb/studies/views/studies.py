"""Starting, importing, setting up and deleting studies."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb import engine
from cfpweb.accounts.models import Enterprise, Request
from cfpweb.engine.numbers import plain
from cfpweb.language import join
from cfpweb.studies.access import get_study
from cfpweb.studies.commands.scope import change_settings
from cfpweb.studies.commands.studies import create_study, delete_study
from cfpweb.studies.documents import Document
from cfpweb.studies.forms.study import ImportForm, NewStudyForm, ScopeForm
from cfpweb.studies.forms.unit import quantity_text
from cfpweb.studies.importing import import_study, read_study_file
from cfpweb.studies.models import Product, Study
from cfpweb.studies.rescaling import UnitChange, unscaled_tables
from cfpweb.studies.rights import may_manage, may_view
from cfpweb.web.http import form_page, number, posted, query
from cfpweb.web.permissions import require


def new(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    products = Product.objects.filter(enterprise__in=Enterprise.objects.restrict(request.user))
    initial: dict[str, object] = {"enterprise": number(request, "enterprise")}
    product = products.filter(pk=number(request, "product") or 0).first()
    if product:
        initial = {"enterprise": product.enterprise_id, "product": product.name, "model": product.model}
    form = NewStudyForm(posted(request), request.user, initial)
    if form.is_valid():
        typed = form.cleaned_data
        study = create_study(
            form.document,
            by=request.user,
            enterprise_name=typed["enterprise"].name if typed["enterprise"] else typed["enterprise_name"],
            product_name=typed["product"],
            model=typed["model"],
            due=typed["due"],
        )
        return redirect(study)
    return form_page(request, form, _("New study"), submit=_("Create the study"), panels=True)


def upload(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    firm = request.user.firm
    form = ImportForm(posted(request), request.FILES or None)
    faults = []
    if form.is_valid():
        try:
            study = import_study(firm, read_study_file(firm, form.content()), by=request.user)
        except engine.StudyError as error:
            faults = error.faults
        else:
            messages.success(request, _("The study is imported."))
            return redirect(study)
    lead = _("Nothing was imported. Mend these in the file, and try again:")
    return form_page(request, form, _("Import a study file"), submit=_("Import"), faults=faults, faults_lead=lead)


def announce_unit_change(request: Request, study: Study, former_unit: Document, change: UnitChange | None) -> None:
    """What a change of the functional unit did besides."""
    tables = join(unscaled_tables(study, former_unit))
    if tables and change:
        text = _("The amounts for one functional unit were multiplied by %(multiple)s in these tables: %(tables)s.")
        messages.success(request, text % {"multiple": plain(change.multiple, 7), "tables": tables})
    elif tables:
        text = _("The amounts in these tables were kept, and now count for %(unit)s: %(tables)s.")
        messages.info(request, text % {"unit": study.unit_text, "tables": tables})
    mass = study.functional_unit.get("conversion")
    unit = study.functional_unit["unit"]
    if mass and unit != former_unit["unit"]:
        messages.info(request, _("One %(unit)s weighs %(mass)s.") % {"unit": unit, "mass": quantity_text(mass)})


def scope(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    form = ScopeForm(posted(request), study)
    if form.is_valid():
        former_unit = study.functional_unit
        change_settings(study, form.document, by=request.user, unit_change=form.unit_change, assignment=form.assignment)
        messages.success(request, _("Saved."))
        announce_unit_change(request, study, former_unit, form.unit_change)
        return redirect(study)
    return render(request, "studies/scope.html", {"study": study, "form": form})


@require_POST
def delete(request: Request, study_id: int) -> HttpResponse:
    delete_study(get_study(request, study_id, may_manage), by=request.user)
    messages.success(request, _("The study is deleted."))
    return redirect("home")


def find(request: Request, study_id: int) -> HttpResponse:
    """Leads from an id in a result to where it is entered."""
    study = get_study(request, study_id, may_view)
    kind = query(request, "kind")
    key = query(request, "key")
    if kind in ("line", "trace"):
        line = study.lines.filter(key=key).first()
        if line is None:
            return redirect(f"{reverse('history', args=[study.pk])}?show=deleted")
        if kind == "trace":
            return redirect("trace", study.pk, line.pk)
        return redirect(line)
    if kind == "process":
        return redirect(get_object_or_404(study.processes, key=key))
    if kind == "factor":
        factor = get_object_or_404(study.factors, key=key)
        return redirect(f"{reverse('factors', args=[study.pk])}#factor-{factor.pk}")
    if kind == "stage":
        for table in study.product_rule.tables:
            if table.stage == key:
                return redirect("table", study.pk, table.key)
        return redirect(study)
    raise Http404
