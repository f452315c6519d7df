"""Downloading the tables, importing through a preview, and undoing an import."""

import re
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_list_or_404, get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.memory import collector_paused
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.engine.vocabulary import FLOWS
from cfpweb.language import choices, local
from cfpweb.reports.content import measure
from cfpweb.reports.formats import FORMATS
from cfpweb.sheets import kinds
from cfpweb.sheets.files import source_file
from cfpweb.sheets.layout import sheet_rows
from cfpweb.sheets.models import Import, Upload
from cfpweb.sheets.plan import Plan
from cfpweb.sheets.saving import save_import
from cfpweb.sheets.undoing import named, undo_import
from cfpweb.sheets.writing import write_workbook
from cfpweb.studies import changes
from cfpweb.studies.access import OutdatedError, get_study, get_unlocked_study
from cfpweb.studies.wording import Wording
from cfpweb.tabular.grid import MAX_MB, as_text
from cfpweb.tabular.reading import read_table
from cfpweb.tabular.writing import write_csv
from cfpweb.web.http import download, query

SHOWN = 300


def workbook(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "view")
    data = write_workbook(study, filled="blank" not in request.GET)
    return download(data, FORMATS["xlsx"], f"{study.product} {study.years} {_('Data-collection tables')}", "xlsx")


def table_csv(request: Request, study_id: int, key: str) -> HttpResponse:
    sheet = get_object_or_404(get_study(request, study_id, "view").sheets, key=key)
    rows = (row.cells for row in sheet_rows(sheet, filled=True) if any(cell not in (None, "") for cell in row.cells))
    return download(write_csv(rows), "text/csv; charset=utf-8", f"{sheet.study.product} {key}", "csv")


def _sent(request: Request) -> tuple[str, bytes]:
    """The name and content of the file, or of the pasted cells. Raises InvalidValueError."""
    if file := request.FILES.get("file"):
        if (file.size or 0) > MAX_MB * 2**20:
            raise InvalidValueError(say("The file is larger than %(size)s MB.", size=MAX_MB))
        return (file.name or "")[-255:], file.read()
    pasted = request.POST.get("cells", "")
    if not pasted.strip():
        raise InvalidValueError(say("Choose a file, or paste some cells."))
    if len(data := pasted.encode()) > MAX_MB * 2**20:
        raise InvalidValueError(say("The pasted cells are larger than %(size)s MB. Paste them in parts.", size=MAX_MB))
    return _("Pasted cells"), data


def upload(request: Request, study_id: int) -> HttpResponse:
    study = get_unlocked_study(request, study_id, "enter")
    if request.method == "POST":
        try:
            name, data = _sent(request)
        except InvalidValueError as error:
            messages.error(request, local(error.text))
        else:
            Upload.objects.filter(at__lt=timezone.now() - timedelta(days=1)).delete()
            kept = study.uploads.create(user=request.user, name=name, table=query(request, "table")[:200], data=data)
            return redirect("preview", study_id, kept.pk)
    page = Paginator(study.imports.select_related("user").defer("lines"), 20).get_page(request.GET.get("page"))
    return render(request, "sheets/upload.html", {"study": study, "limit": MAX_MB, "page": page})


def _fields() -> dict[str, str]:
    return {
        "": _("Not read"), "name": _("Name"), "amount": _("Amount"), "unit": _("Unit"), "month": _("A month"),
        "total": _("Total of the months"), "flow": _("Kind"), "place": _("Place of origin"),
        "mode": _("Transport mode"), "distance": _("Distance (km)"), "gas": _("Greenhouse gas"), "note": _("Note"),
        "product": _("Product name"), "group": _("Group"), "category": _("Category"), "source": _("Data source"),
        "type": _("Data type"), "date": _("Data year"), "per_amount": _("One unit equals"),
        "per_unit": _("In the unit"), "id": "cfpweb ID",
    }  # fmt: skip


def _block_views(plan: Plan) -> list[dict[str, Any]]:
    views = []
    for block in plan.reading.blocks:
        rows = [row for row in block.rows if len(block.grid.rows[row]) > 1]
        if plan.places.rows[block.key] or (rows and not block.header.is_whole) or plan.reading.problems:
            target = plan.places.targets.get(block.key)
            views.append(
                {
                    "block": block,
                    "title": block.title.removeprefix(block.grid.name).strip(),  # The address has the sheet's name.
                    "cell": block.grid.address(block.header.row, 0),
                    "samples": [
                        [as_text(block.grid.cell(row, c.index))[:24] for c in block.header.columns] for row in rows[:2]
                    ],
                    "process": target.key if target else plan.choices.get(f"{block.key}.process", ""),
                    "flow": plan.choices.get(f"{block.key}.flow", ""),
                }
            )
    return views


def _preview(plan: Plan) -> dict[str, Any]:
    wording = Wording(plan.study)
    steps = [
        {
            "step": step,
            "flow": FLOWS[step.line.flow],
            "amount": measure(step.row.amount, step.row.unit),
            "km": "" if step.before else " + ".join(plain(leg["distance_km"]) for leg in step.line.transport),
            "changes": wording.changes(step.before, step.after, factors=False) if step.before else [],
        }
        for step in plan.changed[:SHOWN]
    ]
    others = [
        (str(part), wording.changes(plan.places.before.get(id(part)), changes.picture(part)))
        for part in plan.places.changed
    ]
    return {
        "plan": plan,
        "blocks": _block_views(plan),
        "fields": _fields().items(),
        "flows": [*choices(FLOWS, _("Kind: as each row says")), (kinds.OUTPUT, _("Product output"))],
        "bases": [(process, plan.choices.get(f"basis.{process.key}", "")) for process in plan.places.reached],
        "steps": steps,
        "others": others,
        "added": sum(step.before is None for step in plan.changed),
        "altered": sum(step.before is not None for step in plan.changed),
        "unchanged": len(plan.steps) - len(plan.changed),
        "problems": plan.problems[:SHOWN],
        "skipped": plan.reading.skipped[:SHOWN],
    }


def _land(request: Request, made: Import) -> HttpResponse:
    if not made.undone:
        messages.success(request, render_to_string("sheets/imported.html", {"made": made}, request))
    return redirect(made)


@collector_paused()
def preview(request: Request, study_id: int, upload_id: int, *, may_save: bool = True) -> HttpResponse:
    """It saves only what the user has just been shown: `seen` is a digest of that."""
    study = get_unlocked_study(request, study_id, "enter")
    kept = study.uploads.filter(pk=upload_id, user=request.user).first()
    if kept is None:  # As after a double click.
        return _land(request, get_list_or_404(study.imports.filter(upload_number=upload_id, user=request.user))[0])
    typed = {key: str(value) for key, value in request.POST.dict().items()}
    columns = {key: value for key, value in typed.items() if re.search(r"\.\d+$", key) and value in _fields()}
    context: dict[str, Any] = {"study": study, "upload": kept}
    try:
        plan = Plan(study, read_table(bytes(kept.data), columns), typed, file=source_file(kept), table=kept.table)
    except InvalidValueError as error:
        return render(request, "sheets/preview.html", context | {"refusal": local(error.text)})
    seen = plan.digest
    if "save" in request.POST and not plan.problems:
        if may_save and plan.changes and request.POST.get("seen") == seen:
            try:
                return _land(request, save_import(plan, upload=kept))
            except OutdatedError:
                return preview(request, study_id, upload_id, may_save=False)
        if not study.uploads.filter(pk=upload_id).exists():  # The first click was saved while this one was planned.
            return preview(request, study_id, upload_id, may_save=False)
        messages.error(request, _("The preview has changed. Look at it again, and then import."))
    return render(request, "sheets/preview.html", context | _preview(plan) | {"seen": seen})


@require_POST
def undo(request: Request, study_id: int, import_id: int) -> HttpResponse:
    study = get_unlocked_study(request, study_id, "enter")
    made = get_object_or_404(study.imports, pk=import_id)
    try:
        kept = undo_import(study, made=made)
    except InvalidValueError as error:
        messages.error(request, local(error.text))
    except OutdatedError:
        messages.error(request, _("Someone changed the study at the same moment. Try again."))
    else:
        messages.success(request, _("The import of “%(name)s” is undone.") % {"name": made.name})
        if kept:
            notice = _("Later work relies on these processes, so they keep their basis and output: %(names)s.")
            messages.warning(request, notice % {"names": local(named(kept))})
    return redirect("upload", study_id)
