"""Forms that work out a row's figure, and write their arithmetic in its note."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.engine.units import ratio
from cfpweb.engine.vocabulary import ORIGINS
from cfpweb.factors import estimates
from cfpweb.language import choices, current, local
from cfpweb.studies import checking
from cfpweb.studies.access import get_line, get_process
from cfpweb.studies.commands.tables import save_line
from cfpweb.studies.documents import line_document
from cfpweb.studies.forms.line import ORIGIN_HINT
from cfpweb.studies.models import Line
from cfpweb.studies.rights import may_enter
from cfpweb.studies.views.parts import part_page
from cfpweb.web.fields import NumberField, PercentField, helper, select, tick
from cfpweb.web.http import posted


def _form(request: Request, **fields: forms.Field) -> forms.Form:
    form: Any = forms.Form(posted(request))
    form.fields, form.helper = fields, helper()
    return form


def _save(request: Request, form: forms.Form, line: Line) -> bool:
    for _key, cause in checking.line_problems(
        line.study,
        line_document(line, line.process.sheet) | {"id": "-"},
        line.supplier,
        checking.study_factors(line.study),
    ):
        form.add_error(None, local(cause))
    if not form.errors:
        save_line(line, by=request.user)
    return not form.errors


def steam(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    form = _form(
        request,
        pressure=NumberField(_("Pressure (MPa)"), required=True, help_text=_("For saturated steam, not superheated.")),
        gauge=tick(_("It is a gauge's reading, not absolute pressure")),
        water=NumberField(
            _("Heat in the feed water (kJ/kg)"),
            required=True,
            initial=estimates.WATER_AT_20_C,
            help_text=_("83.74 at 20 °C."),
        ),
    )
    tonnes = ratio(line.unit or "kWh", "t")
    if form.is_valid():
        pressure = form.cleaned_data["pressure"] + estimates.ATMOSPHERE_MPA * form.cleaned_data["gauge"]
        try:
            if tonnes is None:
                raise InvalidValueError(say("This is for a row whose steam is given by mass."))
            heat, source = estimates.steam_heat(pressure, form.cleaned_data["water"], current())
        except InvalidValueError as error:
            form.add_error(None, local(error.text))
        else:
            line.conversion = {"amount": heat * tonnes, "unit": "GJ"}
            working = f"{pressure:g} MPa (abs), {form.cleaned_data['water']:g} kJ/kg: {heat:g} GJ/t ({source})"
            line.note = f"{line.note}\n{working}".strip()
            if _save(request, form, line):
                return redirect(line)
    return part_page(request, form, _("Convert steam by its pressure"), line)


def _methane_form(request: Request, source: str) -> forms.Form:
    if source == "pond":
        return _form(
            request,
            water=select(_("Kind"), [("pond", _("Pond")), ("ditch", _("Canal or ditch"))], required=True),
            area=NumberField(_("Water surface"), required=True),
            unit=select(_("Unit"), [("亩", _("mu")), ("ha", "ha"), ("m2", "m2")], required=True),
            months=NumberField(
                _("Months under water in the period"),
                required=True,
                help_text=_("The IPCC's default for ponds in general is used, which is no measurement."),
            ),
        )
    return _form(
        request,
        cod=NumberField(
            _("COD removed (kg)"),
            required=True,
            help_text=_("Chemical oxygen demand, from the treatment plant's records, less what leaves in the sludge."),
        ),
        correction=PercentField(
            _("Methane correction factor"),
            required=True,
            help_text=_("It depends on the treatment. Take it from your sector's guideline."),
        ),
        recovered=NumberField(_("Methane recovered (kg)"), required=True, initial=0),
        origin=select(_("Carbon origin"), choices(ORIGINS, "…")[:3], required=True, help_text=ORIGIN_HINT),
    )


def methane(request: Request, study_id: int, process_id: int, source: str) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    if source not in ("pond", "wastewater"):
        raise Http404
    form, title = _methane_form(request, source), _("Pond methane") if source == "pond" else _("Wastewater methane")
    if form.is_valid():
        typed = form.cleaned_data
        try:
            if not process.totals:
                raise InvalidValueError(say("This gives a total for the period, but the table is per functional unit."))
            if any(isinstance(value, float) and value < 0 for value in typed.values()):
                raise InvalidValueError(say("No figure here can be negative."))
            if source == "pond":
                mass, note = estimates.pond_methane(
                    typed["water"], typed["area"] * (ratio(typed["unit"], "ha") or 0), typed["months"] / 12, current()
                )
            else:
                mass, note = estimates.wastewater_methane(
                    typed["cod"], typed["correction"], typed["recovered"], current()
                )
        except InvalidValueError as error:
            form.add_error(None, local(error.text))
        else:
            line = Line(
                study=process.study, process=process, name=title, kind="emission", medium="air", gas="CH4", unit="kg"
            )
            line.amount, line.note, line.quality = float(f"{mass:.12g}"), note, {"source": "other", "type": "estimated"}
            line.origin = "biogenic" if source == "pond" else typed["origin"]
            if _save(request, form, line):
                return redirect(line)
    return part_page(request, form, title, process, submit=_("Add a row"))
