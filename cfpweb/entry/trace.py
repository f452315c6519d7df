"""One row with all that stands behind it, and the questions asked about it."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from cfpweb.accounts.models import Request
from cfpweb.engine.layout import section_of
from cfpweb.entry.saved_rows import SavedRows
from cfpweb.factors.options import AvailableFactors, FactorOption
from cfpweb.history import entries
from cfpweb.reports.content import quality_text
from cfpweb.reports.parts.annexes import arithmetic_of
from cfpweb.results.reading import result_context
from cfpweb.review.commands import ask
from cfpweb.studies import slots
from cfpweb.studies.access import get_line
from cfpweb.studies.doubts import Doubts
from cfpweb.studies.models import Line
from cfpweb.studies.rights import may_verify, may_view
from cfpweb.web.forms import NoteForm
from cfpweb.web.http import posted


def _factors_and_arithmetic(line: Line) -> dict[str, Any]:
    study_factors = AvailableFactors(line.study).own
    options: dict[str, FactorOption] = {}
    for slot in slots.of_line(line):
        for key in slot.keys:
            options[key] = study_factors[key]
    context: dict[str, Any] = {"offers": list(options.values())}
    result = result_context(line.study)
    if result["job"] and not result["stale"]:
        context["arithmetic"] = arithmetic_of(result["content"], line.key)
    return context


def trace(request: Request, study_id: int, line_id: int) -> HttpResponse:
    right = may_verify if request.method == "POST" else may_view
    line = get_line(request, study_id, line_id, right)
    form = NoteForm(posted(request))
    if form.is_valid():
        ask(line, form.cleaned_data["text"], by=request.user)
        return redirect(request.path)
    study = line.study
    sheet = line.process.sheet
    evidence = study.evidence.filter(removed=False).select_related("added_by")
    saved_rows = SavedRows(sheet, request.user, line.key)
    parsed = slots.parsed_line(line)
    events = entries.visible_events(study, request.user).filter(key=line.key, kind__in=entries.ABOUT_A_ROW)
    context = {
        "study": study,
        "sheet": sheet,
        "line": line,
        "cells": saved_rows.cells(line, parsed),
        "tags": saved_rows.tags(line, parsed),
        "doubts": Doubts(study, request.user, may_follow=False).at("line", line.key),
        "chart": saved_rows.chart(line),
        "source": parsed.source,
        "source_file": evidence.filter(sha256=parsed.source.sha256).first() if parsed.source else None,
        "section": section_of(sheet.table, line.flow),
        "quality": quality_text(parsed.quality),
        "form": form,
        "questions": study.questions.filter(line=line.key).select_related("asked_by", "answered_by"),
        "evidence": evidence.filter(line=line.key),
        "table_evidence": evidence.filter(table=sheet.key, line=""),
        "entries": entries.readable(study, events[:50], request.user),
    }
    if request.user.can_review:
        context |= _factors_and_arithmetic(line)
    return render(request, "entry/trace.html", context)
