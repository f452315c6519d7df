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
from cfpweb.studies.models import Line, UnitProcess
from cfpweb.studies.rights import may_enter
from cfpweb.studies.views.parts import part_page
from cfpweb.web.fields import NumberField, PercentField, helper, select, tick
from cfpweb.web.http import posted


def _form(request: Request, fields: dict[str, forms.Field]) -> forms.Form:
    form: Any = forms.Form(posted(request))
    form.fields = fields
    form.helper = helper()
    return form


def _save_if_sound(request: Request, form: forms.Form, line: Line) -> bool:
    """The line's problems become the form's errors."""
    document = line_document(line, line.process.sheet) | {"id": "-"}
    factors = checking.study_factors(line.study)
    for _key, cause in checking.line_problems(line.study, document, line.supplier, factors):
        form.add_error(None, local(cause))
    if form.errors:
        return False
    save_line(line, by=request.user)
    return True


def _steam_fields() -> dict[str, forms.Field]:
    return {
        "pressure": NumberField(
            _("Pressure (MPa)"), required=True, help_text=_("For saturated steam, not superheated.")
        ),
        "gauge": tick(_("It is a gauge's reading, not absolute pressure")),
        "water": NumberField(
            _("Heat in the feed water (kJ/kg)"),
            required=True,
            initial=estimates.WATER_AT_20_C,
            help_text=_("83.74 at 20 °C."),
        ),
    }


def _convert_steam(line: Line, typed: dict[str, Any]) -> None:
    """Raises InvalidValueError."""
    tonnes = ratio(line.unit or "kWh", "t")
    if tonnes is None:
        raise InvalidValueError(say("This is for a row whose steam is given by mass."))
    pressure = typed["pressure"]
    if typed["gauge"]:
        pressure += estimates.ATMOSPHERE_MPA
    heat, source = estimates.steam_heat(pressure, typed["water"], current())
    line.conversion = {"amount": heat * tonnes, "unit": "GJ"}
    working = f"{pressure:g} MPa (abs), {typed['water']:g} kJ/kg: {heat:g} GJ/t ({source})"
    line.note = f"{line.note}\n{working}".strip()


def steam(request: Request, study_id: int, line_id: int) -> HttpResponse:
    line = get_line(request, study_id, line_id, may_enter)
    form = _form(request, _steam_fields())
    if form.is_valid():
        try:
            _convert_steam(line, form.cleaned_data)
        except InvalidValueError as error:
            form.add_error(None, local(error.text))
        else:
            if _save_if_sound(request, form, line):
                return redirect(line)
    return part_page(request, form, _("Convert steam by its pressure"), line)


def _pond_fields() -> dict[str, forms.Field]:
    return {
        "water": select(_("Kind"), [("pond", _("Pond")), ("ditch", _("Canal or ditch"))], required=True),
        "area": NumberField(_("Water surface"), required=True),
        "unit": select(_("Unit"), [("亩", _("mu")), ("ha", "ha"), ("m2", "m2")], required=True),
        "months": NumberField(
            _("Months under water in the period"),
            required=True,
            help_text=_("The IPCC's default for ponds in general is used, which is no measurement."),
        ),
    }


def _wastewater_fields() -> dict[str, forms.Field]:
    return {
        "cod": NumberField(
            _("COD removed (kg)"),
            required=True,
            help_text=_("Chemical oxygen demand, from the treatment plant's records, less what leaves in the sludge."),
        ),
        "correction": PercentField(
            _("Methane correction factor"),
            required=True,
            help_text=_("It depends on the treatment. Take it from your sector's guideline."),
        ),
        "recovered": NumberField(_("Methane recovered (kg)"), required=True, initial=0),
        "origin": select(_("Carbon origin"), choices(ORIGINS, "…")[:3], required=True, help_text=ORIGIN_HINT),
    }


def _methane_line(process: UnitProcess, source: str, name: str, typed: dict[str, Any]) -> Line:
    """Unsaved. Raises InvalidValueError."""
    if not process.totals:
        raise InvalidValueError(say("This gives a total for the period, but the table is per functional unit."))
    if any(isinstance(value, float) and value < 0 for value in typed.values()):
        raise InvalidValueError(say("No figure here can be negative."))
    if source == "pond":
        hectares = typed["area"] * (ratio(typed["unit"], "ha") or 0)
        mass, note = estimates.pond_methane(typed["water"], hectares, typed["months"] / 12, current())
        origin = "biogenic"
    else:
        mass, note = estimates.wastewater_methane(typed["cod"], typed["correction"], typed["recovered"], current())
        origin = typed["origin"]
    return Line(
        study=process.study,
        process=process,
        name=name,
        kind="emission",
        medium="air",
        gas="CH4",
        origin=origin,
        amount=float(f"{mass:.12g}"),
        unit="kg",
        note=note,
        quality={"source": "other", "type": "estimated"},
    )


def methane(request: Request, study_id: int, process_id: int, source: str) -> HttpResponse:
    process = get_process(request, study_id, process_id, may_enter)
    if source == "pond":
        title = _("Pond methane")
        form = _form(request, _pond_fields())
    elif source == "wastewater":
        title = _("Wastewater methane")
        form = _form(request, _wastewater_fields())
    else:
        raise Http404
    if form.is_valid():
        try:
            line = _methane_line(process, source, title, form.cleaned_data)
        except InvalidValueError as error:
            form.add_error(None, local(error.text))
        else:
            if _save_if_sound(request, form, line):
                return redirect(line)
    return part_page(request, form, title, process, submit=_("Add a row"))
