"""Browsing the library, keeping the firm's own factors, and deciding on newer versions."""

from typing import NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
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
from cfpweb.studies.rights import may_manage, may_oversee
from cfpweb.tabular.asking import Remark
from cfpweb.tabular.grid import MAX_MB
from cfpweb.web.http import download, form_page, number, posted, query
from cfpweb.web.permissions import require


class Filter(NamedTuple):
    name: str
    label: str
    options: list[tuple[str, str]]
    chosen: str


def _entries(request: Request) -> LibraryQuerySet:
    if not request.user.can_manage:
        return LibraryFactor.objects.none()
    return LibraryFactor.objects.of_firm(request.user.firm_id)


def _option(entry: LibraryFactor) -> FactorOption:
    return FactorOption("", entry.factor, entry)


def _filtered_entries(request: Request) -> LibraryQuerySet:
    owner = query(request, "owner")
    entries = _entries(request).filter(archived=owner == "archived")
    if owner:
        entries = entries.filter(firm=request.user.firm)
    for name in ("category", "region", "scope"):
        chosen = query(request, name)
        if chosen:
            entries = entries.filter(**{name: chosen})
    year = number(request, "year")
    if year:
        entries = entries.filter(year=year)
    return entries


def _filters(request: Request) -> list[Filter]:
    entries = _entries(request)
    region_keys = entries.order_by("region").values_list("region", flat=True).distinct()
    years = entries.order_by("-year").values_list("year", flat=True).distinct()
    menus = [
        ("category", _("Category"), choices(CATEGORIES)),
        ("region", _("Region"), [(key, local(regions().get(key, key))) for key in region_keys if key]),
        ("year", _("Data year"), [(str(year), str(year)) for year in years if year]),
        ("scope", _("What it covers"), choices(SCOPES)),
        ("owner", _("Source"), [("own", _("The firm's own")), ("archived", _("Archived"))]),
    ]
    return [Filter(name, label, options, query(request, name)) for name, label, options in menus]


def browse(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    entries = library.search(_filtered_entries(request), query(request, "q"))
    page = Paginator(entries, 30).get_page(request.GET.get("page"))
    context = {"page": page, "offers": [_option(entry) for entry in page]}
    if request.htmx:
        return render(request, "factors/found.html", context)
    return render(request, "factors/library.html", context | {"filters": _filters(request)})


def detail(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(_entries(request), pk=entry_id)
    editions = _entries(request).filter(series=entry.series).order_by("-version")
    context = {
        "entry": entry,
        "offer": _option(entry),
        "editions": [_option(edition) for edition in editions],
        "aliases": entry.aliases.split("|"),
    }
    return render(request, "factors/entry.html", context)


def _entry_to_edit(request: Request, entry_id: int) -> LibraryFactor:
    """A page may have been open while a colleague saved the next version. Its form then shows the conflict."""
    firms_entries = _entries(request).exclude(firm=None)
    entry = get_object_or_404(firms_entries, pk=entry_id)
    if not entry.archived:
        return entry
    latest = firms_entries.filter(series=entry.series, archived=False).order_by("version").last()
    if latest is None or "version" not in request.POST:
        raise Http404
    return latest


def edit(request: Request, entry_id: int | None = None) -> HttpResponse:
    earlier = None if entry_id is None else _entry_to_edit(request, entry_id)
    require(request.user.can_manage)
    initial = earlier or LibraryFactor(data=estimates.fuel_factor(query(request, "fuel")))
    form = LibraryForm(posted(request), initial, request.user)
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
    try:
        set_archived(entry, "restore" not in request.POST, by=request.user)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    return redirect(entry)


def _report_import(request: Request, imported: transfer.Imported) -> None:
    messages.success(request, _("Factors and versions added: %(count)s.") % {"count": imported.added})
    names = imported.totals_kept
    if names:
        text = _("Rows that give both a total and gases: %(count)s. Only the total is used, as for %(names)s.")
        messages.info(request, text % {"count": len(names), "names": join(name[:40] for name in names[:5])})


def _template_columns() -> dict[str, object]:
    """What the import's page says of the template."""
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
    further = [(column, local(STATEMENTS[origin])) for origin, column in ORIGIN_COLUMNS.items()]
    further += [
        ("fuel_ncv_gj", _("Calorific value (GJ)")),
        ("fuel_carbon_t_per_gj", _("Carbon content (t C/GJ)")),
        ("fuel_oxidation", _("Oxidation rate, from 0 to 1")),
        ("fuel_biogenic", _("“yes” if the fuel's CO₂ is biogenic")),
    ]
    return {"columns": columns, "further": further}


def upload(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    if "template" in request.GET:
        return download(transfer.template(), "text/csv; charset=utf-8", "factors", "csv")
    problems: list[Remark] = []
    file = request.FILES.get("file")
    if file:
        try:
            imported = import_library_table(file.read(MAX_MB * 2**20 + 1), by=request.user)
            problems = imported.problems
        except InvalidValueError as error:
            problems = [Remark("", error.text)]
        if not problems:
            _report_import(request, imported)
            return redirect(f"{reverse('library')}?owner=own")
    return render(request, "factors/upload.html", _template_columns() | {"problems": problems[:300]})


def updates(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    studies = Study.objects.restrict(request.user)
    study_id = number(request, "study")
    if study_id:
        studies = studies.filter(pk=study_id)
    page = Paginator(versions.pending(studies, request.user.firm_id), 25).get_page(request.GET.get("page"))
    return render(request, "factors/updates.html", {"page": page})


@require_POST
def decide(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    takes_newer = "take" in request.POST
    study = get_study(request, study_id, may_manage if takes_newer else may_oversee)
    factor = get_object_or_404(study.factors, pk=factor_id)
    updates = versions.pending(Study.objects.filter(pk=study_id), request.user.firm_id)
    update = next((update for update in updates if update.study_factor == factor), None)
    if update is None:  # It is decided.
        return redirect("factor_updates")
    if update.mark != request.POST.get("mark") or update.version != request.POST.get("version", update.version):
        messages.warning(request, _("Someone has changed “%(name)s” meanwhile. Decide again.") % {"name": factor})
        return redirect("factor_updates")
    update.study_factor = factor
    try:
        if takes_newer:
            take_newer_version(update, by=request.user)
        else:
            keep_own_version(update, by=request.user)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    return redirect("factor_updates")
