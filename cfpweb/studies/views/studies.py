"""Listing, starting, copying, importing and exporting studies."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb import engine
from cfpweb.accounts.models import Enterprise, Request
from cfpweb.studies import factors, services
from cfpweb.studies.access import get_study, require
from cfpweb.studies.copying import copy_study
from cfpweb.studies.documents import snapshot
from cfpweb.studies.forms.study import CopyForm, ImportForm, NewStudyForm, ScopeForm
from cfpweb.studies.importing import import_study
from cfpweb.studies.models import Product, Study
from cfpweb.web.http import download, form_page, number, posted, query


def home(request: Request) -> HttpResponse:
    studies = Study.objects.restrict(request.user).select_related("product__enterprise").defer("photo")
    words = query(request, "q")
    for word in words.split()[:10]:
        fields = ("product__name", "product__model", "product__enterprise__name", "label")
        studies = studies.filter(Q(*[(f"{field}__icontains", word) for field in fields], _connector=Q.OR))
    page = Paginator(studies, 25).get_page(request.GET.get("page"))
    return render(request, "studies/home.html", {"page": page, "query": words})


def new(request: Request) -> HttpResponse:
    require(request, "manage")
    products = Product.objects.filter(enterprise__in=Enterprise.objects.restrict(request.user))
    initial: dict[str, object] = {"enterprise": number(request, "enterprise")}
    if product := products.filter(pk=number(request, "product") or 0).first():
        initial = {"enterprise": product.enterprise_id, "product": product.name, "model": product.model}
    form = NewStudyForm(posted(request), request.user, initial)
    if form.is_valid():
        typed = form.cleaned_data
        name = typed["enterprise"].name if typed["enterprise"] else typed["enterprise_name"]
        with transaction.atomic():
            product = services.find_product(request.user.firm, name, typed["product"], typed["model"])
            return redirect(services.create_study(product, form.document))
    return form_page(request, form, _("New study"), submit=_("Create the study"), panels=True)


def upload(request: Request) -> HttpResponse:
    require(request, "manage")
    form, faults = ImportForm(posted(request), request.FILES or None), []
    if form.is_valid():
        try:
            study = import_study(request.user.firm, form.study())
        except engine.StudyError as error:
            faults = error.faults
        else:
            messages.success(request, _("The study is imported."))
            return redirect(study)
    lead = _("Nothing was imported. Mend these in the file, and try again:")
    return form_page(request, form, _("Import a study file"), submit=_("Import"), faults=faults, faults_lead=lead)


def overview(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "view")
    slots = (slot for line in factors.study_lines(study) for slot in factors.slots(line))
    context = {
        "study": study,
        "stages": [study.product_rule.stages[key].name for key in study.product_rule.stages if key in study.stages],
        "missing": sum(slot.missing and factors.is_counted(slot) for slot in slots),
        "has_lines": study.lines.exists(),
        "clerks": study.product.enterprise.clerks.all(),
    }
    return render(request, "studies/overview.html", context)


def scope(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "manage")
    form = ScopeForm(posted(request), study)
    if form.is_valid():
        with transaction.atomic():
            if set(form.changed_data) - {"label", "verifiers"} and form.document != form.original:
                services.change_scope(study, form.document)
            Study.objects.filter(pk=study.pk).update(label=form.cleaned_data["label"])
            study.verifiers.set(form.cleaned_data["verifiers"])
        messages.success(request, _("Saved."))
        return redirect(study)
    return render(request, "studies/scope.html", {"study": study, "form": form})


def copy(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "manage")
    form = CopyForm(posted(request))
    if form.is_valid():
        messages.success(request, _("This is the copy. Change its data, calculate, and compare it with the original."))
        return redirect(copy_study(study, form.cleaned_data["label"]))
    return form_page(request, form, _("Make a what-if copy"), study=study, submit=_("Copy"))


@require_POST
def delete(request: Request, study_id: int) -> HttpResponse:
    get_study(request, study_id, "manage").delete()
    messages.success(request, _("The study is deleted."))
    return redirect("home")


def export(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "review")
    try:
        _revision, parsed = snapshot(study.pk)
    except engine.StudyError as error:
        return render(request, "studies/unexportable.html", {"study": study, "faults": error.faults}, status=409)
    return download(engine.write_study(parsed), "application/json", f"{study.product} {study.years}", "json")


def find(request: Request, study_id: int) -> HttpResponse:
    """Leads from an id in a result to where it is entered."""
    study = get_study(request, study_id, "view")
    kind, key = query(request, "kind"), query(request, "key")
    if kind == "line":
        return redirect(get_object_or_404(study.lines, key=key))
    if kind == "process":
        return redirect(get_object_or_404(study.processes, key=key))
    if kind == "factor":
        return redirect(f"{reverse('factors', args=[study.pk])}#factor-{get_object_or_404(study.factors, key=key).pk}")
    if kind == "stage":
        table = next((table for table in study.product_rule.tables if table.stage == key), None)
        return redirect("table", study.pk, table.key) if table else redirect(study)
    raise Http404
