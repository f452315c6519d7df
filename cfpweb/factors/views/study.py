"""Choosing and typing factors."""

import re
from typing import NamedTuple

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
from cfpweb.factors.conflicts import slot_version
from cfpweb.factors.forms import ConversionForm, FactorForm, unrated_notice
from cfpweb.factors.matching import Matcher
from cfpweb.factors.options import AvailableFactors, FactorOption
from cfpweb.factors.suggestions import Suggestion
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
_SLOT_FIELD = re.compile(r"\d+-.+")  # A line's id, and a path in it.


class SlotFactors(NamedTuple):
    slot: slots.Slot
    is_counted: bool
    options: list[tuple[str, FactorOption]]  # Each with the study's key for it.


class SlotSuggestions(NamedTuple):
    field_name: str
    slot: slots.Slot
    suggestions: list[Suggestion]


class PickerRow(NamedTuple):
    option: FactorOption
    converts: bool
    reasons: list[str]


def _get_slot(request: Request, study_id: int, line_id: int, path: str) -> slots.Slot:
    line = get_line(request, study_id, line_id, may_manage)
    for slot in slots.of_line(line):
        if slot.path == path:
            return slot
    raise Http404


def _ordered_lines(study: Study) -> list[Line]:
    order = list(study.product_rule.tables_by_key)
    return sorted(slots.study_lines(study), key=lambda line: (order.index(line.process.sheet.key), line.process_id))


def listing(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_review)
    study_options = AvailableFactors(study).own
    rows = []
    used_keys: set[str] = set()
    missing_count = 0
    for line in _ordered_lines(study):
        line_slots = []
        for slot in slots.of_line(line):
            is_counted = slots.is_counted(slot)
            line_slots.append(SlotFactors(slot, is_counted, [(key, study_options[key]) for key in slot.keys]))
            used_keys.update(slot.keys)
            if slot.missing and is_counted:
                missing_count += 1
        rows.append({"line": line, "quantity": slots.parsed_line(line).quantity, "slots": line_slots})
    factors = [(factor, study_options[factor.key], factor.key in used_keys) for factor in study.factors.all()]
    context = {
        "study": study,
        "rows": rows,
        "factors": factors,
        "missing": missing_count,
        "updates": len(versions.pending(Study.objects.filter(pk=study.pk), request.user.firm_id)),
    }
    return render(request, "factors/study.html", context)


def suggestions(request: Request, study_id: int) -> HttpResponse:
    """Only what is ticked is applied, and only if it is still among the row's suggestions."""
    study = get_study(request, study_id, may_manage)
    empty_slots = list(slots.lacking(_ordered_lines(study)))
    matcher = Matcher(AvailableFactors(study), empty_slots)
    rows = []
    for slot in empty_slots[:MOST_SUGGESTED]:
        rows.append(SlotSuggestions(f"{slot.line.pk}-{slot.path}", slot, matcher.suggest(slot)))
    if request.method != "POST":
        context = {"study": study, "rows": rows, "later": len(empty_slots) - len(rows)}
        return render(request, "factors/suggestions.html", context)
    ticked = []
    for row in rows:
        for suggestion in row.suggestions:
            if suggestion.converts and suggestion.value == request.POST.get(row.field_name):
                ticked.append((row.slot, suggestion))
    commands.accept_suggestions(study, ticked, by=request.user)
    messages.success(request, _("Factors confirmed: %(count)s.") % {"count": len(ticked)})
    sent_count = len([name for name, value in request.POST.items() if value and _SLOT_FIELD.fullmatch(name)])
    if sent_count > len(ticked):
        text = _("Left out, since their rows or factors have changed meanwhile: %(count)s.")
        messages.warning(request, text % {"count": sent_count - len(ticked)})
    return redirect("factors", study_id)


def _reasons_by_choice(available: AvailableFactors, slot: slots.Slot) -> dict[str, list[str]]:
    """Of the row's suggestions, best first."""
    reasons = {}
    for suggestion in Matcher(available, [slot]).suggest(slot):
        for option in suggestion.options:
            reasons[option.choice] = suggestion.reasons
    return reasons


def _typed_options(available: AvailableFactors, words: str) -> list[FactorOption]:
    """The study's factors that are not from the library, and have these words in their names."""
    typed = [option for option in available.own.values() if not option.entry]
    return [option for option in typed if folded(words) in folded(option.factor.name + option.factor.name_en)]


def _picker_rows(available: AvailableFactors, slot: slots.Slot, words: str) -> list[PickerRow]:
    """With no search: the row's suggestions, and the study's typed factors."""
    entries = available.entries
    if slot.is_freight:
        entries = entries.filter(category="transport")
    typed_options = _typed_options(available, words)
    if words:
        reasons = {}
        options = typed_options + available.options(library.search(entries, words)[:MOST_FOUND])
    else:
        reasons = _reasons_by_choice(available, slot)
        keys = [choice.partition(":")[2] for choice in reasons]
        by_choice = {option.choice: option for option in available.options(entries.filter(key__in=keys))}
        options = [by_choice[choice] for choice in reasons if choice in by_choice] + typed_options
    rows = []
    for option in options:
        converts = slot.accepts_unit(option.factor.per)
        if converts or not slot.is_freight:
            rows.append(PickerRow(option, converts, reasons.get(option.choice, [])))
    return rows


def pick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    slot = _get_slot(request, study_id, line_id, path)
    available = AvailableFactors(slot.line.study)
    context = {"study": slot.line.study, "slot": slot, "url": request.path, "version": slot_version(slot)}
    if request.method != "POST":
        context["options"] = _picker_rows(available, slot, query(request, "q").strip())
        template = "factors/options.html" if "q" in request.GET else "factors/picker.html"
        return render(request, template, context)
    action = "add" if "add" in request.POST else "use"
    choice = request.POST.get(action, "")
    match = available.find(choice)
    if match is None:
        raise Http404
    key, option = match
    form = ConversionForm(request.POST, slot, key, option.factor, add=action == "add")
    if form.is_valid():
        same_mode = "same_mode" in request.POST
        factor = schema.document(option.factor)
        commands.choose_factor(slot, form.document, by=request.user, key=key, factor=factor, same_mode=same_mode)
        return edited(trigger_client_event(HttpResponse(status=204), "picked"))
    context |= {"form": form, "action": action, "choice": choice, "offer": option}
    return render(request, "factors/picker_conversion.html", context)


@require_POST
def unpick(request: Request, study_id: int, line_id: int, path: str) -> HttpResponse:
    slot = _get_slot(request, study_id, line_id, path)
    commands.remove_factor_from(slot, request.POST.get("key", ""), by=request.user)
    return edited(trigger_client_event(HttpResponse(status=204), "picked"))


def _warn_if_unrated(request: Request, factor: StudyFactor) -> None:
    if "quality" not in factor.data:
        messages.warning(request, unrated_notice(str(factor)))


def add(request: Request, study_id: int, line_id: int | None = None, path: str = "") -> HttpResponse:
    if line_id is None:
        slot = None
        study = get_study(request, study_id, may_manage)
        title = _("Type a factor")
    else:
        slot = _get_slot(request, study_id, line_id, path)
        study = slot.line.study
        title = _("Type a factor for “%(name)s”") % {"name": slot.line.name}
    factor = StudyFactor(study=study, key=next_key(study, "factor", "own"), data={})
    if slot and not slot.is_freight:
        factor.data["name"] = slot.line.name
    form = FactorForm(posted(request), factor, slot)
    back = reverse("factors", args=[study_id])
    if not form.is_valid():
        return form_page(request, form, title, study=study, back=back, panels=True)
    factor.data = form.document
    if slot:
        commands.choose_factor(slot, form.line_document, by=request.user, key=factor.key, factor=factor.data)
        back += f"#line-{line_id}"
    else:
        commands.save_factor(factor, by=request.user)
    _warn_if_unrated(request, factor)
    return redirect(back)


def edit(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    factor = get_object_or_404(study.factors, pk=factor_id)
    try:
        commands.refuse_supplier_footprint(factor)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
        return redirect("factors", study_id)
    form = FactorForm(posted(request), factor)
    back = f"{reverse('factors', args=[study_id])}#factor-{factor_id}"
    if form.is_valid():
        factor.data = form.document
        commands.save_factor(factor, by=request.user)
        _warn_if_unrated(request, factor)
        return redirect(back)
    title = schema.Factor.model_validate(factor.data).title(current())
    return form_page(request, form, title, study=study, back=back, panels=True)


@require_POST
def delete(request: Request, study_id: int, factor_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    factor = get_object_or_404(study.factors, pk=factor_id)
    try:
        commands.delete_factor(factor, by=request.user)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    return redirect("factors", study_id)
