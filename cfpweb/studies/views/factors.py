"""Choosing and typing factors."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import trigger_client_event

from cfpweb.accounts.models import Request
from cfpweb.engine import library, schema
from cfpweb.studies import checking, factors, search, services
from cfpweb.studies.access import get_line, get_study
from cfpweb.studies.forms.factor import ConversionForm, FactorForm
from cfpweb.studies.models import StudyFactor
from cfpweb.web.http import edited, form_page, posted, query


def _slot(request: Request, study_id: int, line_id: int, path: str) -> factors.Slot:
    line = get_line(request, study_id, line_id, "manage")
    if slot := next((slot for slot in factors.slots(line) if slot.path == path), None):
        return slot
    raise Http404


def listing(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "review")
    gwp, order = study.product_rule.gwp_set, list(study.product_rule.tables_by_key)
    own = {
        each.key: (each, search.offer(f"study:{each.key}", schema.Factor.model_validate(each.data), None, gwp))
        for each in study.factors.all()
    }
    rows, used, missing = [], set(), 0
    for line in sorted(
        factors.study_lines(study), key=lambda each: (order.index(each.process.sheet.key), each.process_id)
    ):
        slots = [
            (slot, factors.is_counted(slot), [(key, own[key][1]) for key in slot.keys]) for slot in factors.slots(line)
        ]
        used |= {key for slot, *_rest in slots for key in slot.keys}
        missing += sum(slot.missing and counted for slot, counted, _offers in slots)
        rows.append({"line": line, "quantity": factors.parsed_line(line).quantity, "slots": slots})
    held = [(factor, offer, key in used) for key, (factor, offer) in own.items()]
    return render(request, "studies/factors.html", {"study": study, "rows": rows, "held": held, "missing": missing})


def _chosen(slot: factors.Slot, choice: str) -> tuple[str, schema.Factor]:
    source, _colon, key = choice.partition(":")
    if source == "library" and (entry := library.entries().get(key)):
        return factors.library_key(slot.line.study, entry), entry.factor
    if source == "study" and (factor := checking.study_factors(slot.line.study).get(key)):
        return key, factor
    raise Http404


def pick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    slot = _slot(request, study_id, line_id, path)
    context = {"study": slot.line.study, "slot": slot, "url": request.path}
    if request.method != "POST":
        context["offers"] = search.search(slot, query(request, "q"))
        return render(request, "studies/offers.html" if "q" in request.GET else "studies/picker.html", context)
    action = "add" if "add" in request.POST else "use"
    key, factor = _chosen(slot, choice := request.POST.get(action, ""))
    form = ConversionForm(request.POST, slot, key, factor, add=action == "add")
    if form.is_valid():
        same_mode = "same_mode" in request.POST
        factors.choose(slot, form.document, key, schema.document(factor), same_mode=same_mode)
        return edited(trigger_client_event(HttpResponse(status=204), "picked"))
    return render(
        request, "studies/picker_conversion.html", context | {"form": form, "action": action, "choice": choice}
    )


@require_POST
def unpick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    factors.remove(_slot(request, study_id, line_id, path), request.POST.get("key", ""))
    return edited(trigger_client_event(HttpResponse(status=204), "picked"))


def add(request: Request, study_id: int, line_id: int | None = None, path: str = "") -> HttpResponse:
    study = get_study(request, study_id, "manage")
    slot = None if line_id is None else _slot(request, study_id, line_id, path)
    factor = StudyFactor(study=study, key=services.next_key(study, "factor", "own"))
    factor.data = {"name": slot.line.name} if slot and not slot.is_freight else {}
    form, back = FactorForm(posted(request), factor, slot), reverse("factors", args=[study_id])
    if form.is_valid():
        factor.data = form.document
        with transaction.atomic():
            services.save_part(factor)
            if slot:
                factors.choose(slot, form.line_document, factor.key, factor.data)
        return redirect(f"{back}#line-{line_id}" if slot else back)
    title = _("Type a factor for “%(name)s”") % {"name": slot.line.name} if slot else _("Type a factor")
    return form_page(request, form, title, study=study, back=back, panels=True)


def edit(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, "manage")
    factor = get_object_or_404(study.factors, pk=factor_id)
    if study.offers.filter(factor_key=factor.key).exists():
        messages.error(request, _("This factor is a supplier's issued footprint, and cannot be edited."))
        return redirect("factors", study_id)
    form, back = FactorForm(posted(request), factor), f"{reverse('factors', args=[study_id])}#factor-{factor_id}"
    if form.is_valid():
        factor.data = form.document
        services.save_part(factor)
        return redirect(back)
    return form_page(request, form, str(factor), study=study, back=back, panels=True)


@require_POST
def delete(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, "manage")
    factor = get_object_or_404(study.factors, pk=factor_id)
    if factors.lines_using(study, factor.key):
        messages.error(request, _("A row still uses this factor."))
    else:
        services.delete_part(factor)
    return redirect("factors", study_id)
