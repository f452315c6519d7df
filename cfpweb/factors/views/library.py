"""Browsing the library, keeping the firm's own factors, and deciding on newer versions."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.library import ORIGIN_COLUMNS, table
from cfpweb.engine.sources import regions
from cfpweb.engine.vocabulary import CATEGORIES, FACTOR_SOURCES, FACTOR_TYPES, SCOPES, STATEMENTS
from cfpweb.factors import estimates, library, transfer, versions
from cfpweb.factors.commands.library import import_library_table, save_library_factor, set_archived
from cfpweb.factors.commands.study import keep_own_version, take_newer_version
from cfpweb.factors.forms import LibraryForm, unrated_notice
from cfpweb.factors.models import LibraryFactor, LibraryQuerySet
from cfpweb.factors.options import FactorOption
from cfpweb.language import choices, join, local
from cfpweb.studies.access import get_study
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage, may_oversee, require
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.grid import MAX_MB
from cfpweb.web.http import download, form_page, number, posted, query


def _entries(request: Request) -> LibraryQuerySet:
    return (
        LibraryFactor.objects.of_firm(request.user.firm_id) if request.user.can_manage else LibraryFactor.objects.none()
    )


def browse(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    everything, owner = _entries(request), query(request, "owner")
    entries = everything.filter(archived=owner == "archived")
    entries = entries.filter(firm=request.user.firm) if owner else entries
    chosen = {key: value for key in ("category", "region", "scope") if (value := query(request, key))}
    entries = entries.filter(**chosen, **({"year": year} if (year := number(request, "year")) else {}))
    page = Paginator(library.search(entries, query(request, "q")), 30).get_page(request.GET.get("page"))
    context = {"page": page, "offers": [FactorOption("", entry.factor, entry) for entry in page]}
    if request.htmx:
        return render(request, "factors/found.html", context)
    places, years = (
        [str(value) for value in everything.order_by(key).values_list(key.strip("-"), flat=True).distinct() if value]
        for key in ("region", "-year")
    )
    filters = [
        ("category", _("Category"), choices(CATEGORIES)),
        ("region", _("Region"), [(key, local(regions().get(key, key))) for key in places]),
        ("year", _("Data year"), [(each, each) for each in years]),
        ("scope", _("What it covers"), choices(SCOPES)),
        ("owner", _("Source"), [("own", _("The firm's own")), ("archived", _("Archived"))]),
    ]
    return render(
        request, "factors/library.html", context | {"filters": [(*each, query(request, each[0])) for each in filters]}
    )


def detail(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(_entries(request), pk=entry_id)
    editions = [
        FactorOption("", each.factor, each)
        for each in _entries(request).filter(series=entry.series).order_by("-version")
    ]
    context = {"entry": entry, "offer": FactorOption("", entry.factor, entry), "editions": editions}
    return render(request, "factors/entry.html", context | {"aliases": entry.aliases.split("|")})


def edit(request: Request, entry_id: int | None = None) -> HttpResponse:
    own = _entries(request).exclude(firm=None).filter(archived=False)
    earlier = None if entry_id is None else get_object_or_404(own, pk=entry_id)
    require(request.user.can_manage)
    form = LibraryForm(
        posted(request), earlier or LibraryFactor(data=estimates.fuel_factor(query(request, "fuel"))), request.user
    )
    if form.is_valid():
        studies = form.cleaned_data["studies"]
        entry = save_library_factor(form.document, form.details, by=request.user, earlier=earlier, studies=studies)
        if earlier and entry.pk != earlier.pk:
            messages.success(request, _("Saved as a new version. Studies keep the old value until you update them."))
        if entry.factor.quality is None:
            messages.warning(request, unrated_notice(str(entry)))
        return redirect(entry)
    if earlier:
        return form_page(request, form, local(earlier.factor.label), back=earlier.get_absolute_url(), panels=True)
    return form_page(request, form, _("Add a factor"), back=reverse("library"), panels=True)


def fuels(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    return render(request, "factors/fuels.html", {"fuels": table("fuels")})


@require_POST
def archive(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(_entries(request).exclude(firm=None), pk=entry_id)
    set_archived(entry, "restore" not in request.POST, by=request.user)
    return redirect(entry)


def _tell_of_import(request: Request, imported: transfer.Imported) -> None:
    messages.success(request, _("Factors and versions added: %(count)s.") % {"count": imported.added})
    if names := imported.totals_kept:
        text = _("Rows that give both a total and gases: %(count)s. Only the total is used, as for %(names)s.")
        messages.info(request, text % {"count": len(names), "names": join(name[:40] for name in names[:5])})


def upload(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    if "template" in request.GET:
        return download(transfer.template(), "text/csv; charset=utf-8", "factors", "csv")
    problems: list[Remark] = []
    if file := request.FILES.get("file"):
        try:
            imported = import_library_table(file.read(MAX_MB * 2**20 + 1), by=request.user)
            problems = imported.problems
        except InvalidValueError as error:
            problems = [Remark("", error.text)]
        if not problems:
            _tell_of_import(request, imported)
            return redirect(f"{reverse('library')}?owner=own")
    columns = [
        ("name_zh", _("Name"), {}),
        ("per_unit", _("For one"), {}),
        ("year", _("Data year"), {}),
        ("publisher", _("Publisher"), {}),
        ("source", _("Data source"), FACTOR_SOURCES),
        ("type", _("Data type"), FACTOR_TYPES),
        ("kg_co2e / kg_co2, kg_ch4, kg_n2o", _("Emission factor"), {}),
        ("category", _("Category"), CATEGORIES),
        ("scope", _("What it covers"), SCOPES),
    ]
    further = [
        *((column, local(STATEMENTS[origin])) for origin, column in ORIGIN_COLUMNS.items()),
        ("fuel_ncv_gj", _("Calorific value (GJ)")),
        ("fuel_carbon_t_per_gj", _("Carbon content (t C/GJ)")),
        ("fuel_oxidation", _("Oxidation rate, from 0 to 1")),
        ("fuel_biogenic", _("“yes” if the fuel's CO₂ is biogenic")),
    ]
    return render(request, "factors/upload.html", {"problems": problems[:300], "columns": columns, "further": further})


def updates(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    studies = Study.objects.restrict(request.user)
    studies = studies.filter(pk=only) if (only := number(request, "study")) else studies
    page = Paginator(versions.pending(studies, request.user.firm_id), 25).get_page(request.GET.get("page"))
    return render(request, "factors/updates.html", {"page": page})


@require_POST
def decide(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage if "take" in request.POST else may_oversee)
    held = get_object_or_404(study.factors, pk=factor_id)
    updates = versions.pending(Study.objects.filter(pk=study_id), request.user.firm_id)
    update = next((update for update in updates if update.held == held), None)
    if update is None or update.mark != request.POST.get("mark"):  # It is decided, or has a still newer version.
        return redirect("factor_updates")
    update.held = held
    try:
        if "take" in request.POST:
            take_newer_version(update, by=request.user)
        else:
            keep_own_version(update, by=request.user)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    return redirect("factor_updates")
