"""Choosing and typing factors."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import trigger_client_event

from cfpweb.accounts.models import Request
from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.factors import library, versions
from cfpweb.factors.commands import study as commands
from cfpweb.factors.forms import ConversionForm, FactorForm, unrated_notice
from cfpweb.factors.matching import Matcher
from cfpweb.factors.options import AvailableFactors, FactorOption
from cfpweb.language import current, local
from cfpweb.studies import slots
from cfpweb.studies.access import get_line, get_study
from cfpweb.studies.keys import next_key
from cfpweb.studies.models import Line, Study, StudyFactor
from cfpweb.studies.rights import may_manage, may_review
from cfpweb.tabular.words import folded
from cfpweb.web.http import edited, form_page, posted, query

MOST_FOUND = 30
MOST_SUGGESTED = 300


def _slot(request: Request, study_id: int, line_id: int, path: str) -> slots.Slot:
    line = get_line(request, study_id, line_id, may_manage)
    if slot := next((slot for slot in slots.of_line(line) if slot.path == path), None):
        return slot
    raise Http404


def _ordered_lines(study: Study) -> list[Line]:
    order = list(study.product_rule.tables_by_key)
    return sorted(slots.study_lines(study), key=lambda each: (order.index(each.process.sheet.key), each.process_id))


def listing(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    own, rows, used, missing = AvailableFactors(study).own, [], set(), 0
    for line in _ordered_lines(study):
        found = [(slot, slots.is_counted(slot), [(key, own[key]) for key in slot.keys]) for slot in slots.of_line(line)]
        used |= {key for slot, *_rest in found for key in slot.keys}
        missing += sum(slot.missing and counted for slot, counted, _offers in found)
        rows.append({"line": line, "quantity": slots.parsed_line(line).quantity, "slots": found})
    context = {
        "study": study,
        "rows": rows,
        "held": [(factor, own[factor.key], factor.key in used) for factor in study.factors.all()],
        "missing": missing,
        "updates": len(versions.pending(Study.objects.filter(pk=study.pk), request.user.firm_id)),
    }
    return render(request, "factors/study.html", context)


def suggestions(request: Request, study_id: int) -> HttpResponse:
    """Only what is ticked is applied, and only if it is still among the row's suggestions."""
    study = get_study(request, study_id, may_manage)
    waiting = list(slots.lacking(_ordered_lines(study)))
    matcher = Matcher(AvailableFactors(study), waiting)
    rows = [(f"{slot.line.pk}-{slot.path}", slot, matcher.suggest(slot)) for slot in waiting[:MOST_SUGGESTED]]
    if request.method != "POST":
        return render(
            request, "factors/suggestions.html", {"study": study, "rows": rows, "later": len(waiting) - len(rows)}
        )
    ticked = [
        (slot, each)
        for name, slot, found in rows
        for each in found
        if each.converts and each.value == request.POST.get(name)
    ]
    commands.accept_suggestions(study, ticked, by=request.user)
    messages.success(request, _("Factors confirmed: %(count)s.") % {"count": len(ticked)})
    return redirect("factors", study_id)


def _offers(available: AvailableFactors, slot: slots.Slot, words: str) -> list[tuple[FactorOption, bool, list[str]]]:
    """With no search: the row's suggestions, and the study's typed factors."""
    reasons = {
        o.choice: each.reasons
        for each in ([] if words else Matcher(available, [slot]).suggest(slot))
        for o in each.offers
    }
    own = [
        offer
        for offer in available.own.values()
        if not offer.entry and folded(words) in folded(offer.factor.name + offer.factor.name_en)
    ]
    entries = available.entries.filter(category="transport") if slot.is_freight else available.entries
    if words:
        found = own + available.offers(library.search(entries, words)[:MOST_FOUND])
    else:
        suggested = {
            offer.choice: offer
            for offer in available.offers(entries.filter(key__in=[c.partition(":")[2] for c in reasons]))
        }
        found = [suggested[choice] for choice in reasons if choice in suggested] + own
    marked = [(offer, slot.accepts_unit(offer.factor.per), reasons.get(offer.choice, [])) for offer in found]
    return [each for each in marked if each[1] or not slot.is_freight]


def pick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    slot = _slot(request, study_id, line_id, path)
    available = AvailableFactors(slot.line.study)
    context = {"study": slot.line.study, "slot": slot, "url": request.path}
    if request.method != "POST":
        context["offers"] = _offers(available, slot, query(request, "q").strip())
        return render(request, "factors/offers.html" if "q" in request.GET else "factors/picker.html", context)
    action = "add" if "add" in request.POST else "use"
    choice = request.POST.get(action, "")
    found = available.find(choice)
    if found is None:
        raise Http404
    key, option = found
    form = ConversionForm(request.POST, slot, key, option.factor, add=action == "add")
    if form.is_valid():
        same_mode = "same_mode" in request.POST
        factor = schema.document(option.factor)
        commands.choose_factor(slot, form.document, by=request.user, key=key, factor=factor, same_mode=same_mode)
        return edited(trigger_client_event(HttpResponse(status=204), "picked"))
    return render(
        request, "factors/picker_conversion.html", context | {"form": form, "action": action, "choice": choice}
    )


@require_POST
def unpick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    commands.remove_factor_from(_slot(request, study_id, line_id, path), request.POST.get("key", ""), by=request.user)
    return edited(trigger_client_event(HttpResponse(status=204), "picked"))


def _tell_if_unrated(request: Request, factor: StudyFactor) -> None:
    if "quality" not in factor.data:
        messages.warning(request, unrated_notice(str(factor)))


def add(request: Request, study_id: int, line_id: int | None = None, path: str = "") -> HttpResponse:
    slot = None if line_id is None else _slot(request, study_id, line_id, path)
    study = slot.line.study if slot else get_study(request, study_id, may_manage)
    factor = StudyFactor(study=study, key=next_key(study, "factor", "own"))
    factor.data = {"name": slot.line.name} if slot and not slot.is_freight else {}
    form, back = FactorForm(posted(request), factor, slot), reverse("factors", args=[study_id])
    if form.is_valid():
        factor.data = form.document
        if slot:
            commands.choose_factor(slot, form.line_document, by=request.user, key=factor.key, factor=factor.data)
        else:
            commands.save_factor(factor, by=request.user)
        _tell_if_unrated(request, factor)
        return redirect(f"{back}#line-{line_id}" if slot else back)
    title = _("Type a factor for “%(name)s”") % {"name": slot.line.name} if slot else _("Type a factor")
    return form_page(request, form, title, study=study, back=back, panels=True)


def edit(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    factor = get_object_or_404(study.factors, pk=factor_id)
    try:
        commands.refuse_a_suppliers(factor)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
        return redirect("factors", study_id)
    form, back = FactorForm(posted(request), factor), f"{reverse('factors', args=[study_id])}#factor-{factor_id}"
    if form.is_valid():
        factor.data = form.document
        commands.save_factor(factor, by=request.user)
        _tell_if_unrated(request, factor)
        return redirect(back)
    return form_page(
        request, form, schema.Factor.model_validate(factor.data).title(current()), study=study, back=back, panels=True
    )


@require_POST
def delete(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    factor = get_object_or_404(study.factors, pk=factor_id)
    try:
        commands.delete_factor(factor, by=request.user)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    return redirect("factors", study_id)
