"""Downloading the tables, and importing through a preview."""

import re
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from cfpweb.accounts.models import Request
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.findings import digest
from cfpweb.engine.numbers import plain
from cfpweb.engine.vocabulary import FLOWS
from cfpweb.language import choices, local
from cfpweb.reports.content import measure
from cfpweb.reports.formats import FORMATS
from cfpweb.sheets import kinds
from cfpweb.sheets.layout import sheet_rows
from cfpweb.sheets.models import Upload
from cfpweb.sheets.plan import Plan
from cfpweb.sheets.writing import write_workbook
from cfpweb.studies import changes
from cfpweb.studies.access import get_study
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


def upload(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, "enter")
    table, pasted, file = query(request, "table")[:200], request.POST.get("cells", ""), request.FILES.get("file")
    if file or pasted.strip():
        Upload.objects.filter(at__lt=timezone.now() - timedelta(days=1)).delete()
        data = file.read(MAX_MB * 2**20 + 1) if file else pasted.encode()
        name = (file.name or "")[-255:] if file else _("Pasted cells")
        return redirect(
            "preview", study_id, study.uploads.create(user=request.user, name=name, table=table, data=data).pk
        )
    if request.method == "POST":
        messages.error(request, _("Choose a file, or paste some cells."))
    return render(request, "sheets/upload.html", {"study": study, "limit": MAX_MB})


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


def preview(request: Request, study_id: int, upload_id: int) -> HttpResponse:
    """It saves only what the user has just been shown: `seen` is a digest of that."""
    study = get_study(request, study_id, "enter")
    kept = get_object_or_404(study.uploads, pk=upload_id, user=request.user)
    typed = {key: str(value) for key, value in request.POST.dict().items()}
    columns = {key: value for key, value in typed.items() if re.search(r"\.\d+$", key) and value in _fields()}
    context: dict[str, Any] = {"study": study, "upload": kept}
    try:
        plan = Plan(study, read_table(bytes(kept.data), columns), typed, kept.table)
    except InvalidValueError as error:
        return render(request, "sheets/preview.html", context | {"refusal": local(error.text)})
    seen = digest(
        ([(step.before, step.after) for step in plan.changed], [changes.picture(p) for p in plan.places.changed])
    )
    if "save" in request.POST and not plan.problems:
        if request.POST.get("seen") == seen:
            plan.apply()
            kept.delete()
            messages.success(request, _("Imported. Rows added or changed: %(count)s.") % {"count": len(plan.changed)})
            reached = {process.sheet for process in plan.places.reached}
            return redirect(reached.pop() if len(reached) == 1 else study)
        messages.error(request, _("The preview has changed. Look at it again, and then import."))
    return render(request, "sheets/preview.html", context | _preview(plan) | {"seen": seen})
