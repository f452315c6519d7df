"""The look-ups that every view goes through: 404 for an outsider, 403 for the wrong role."""

from typing import Literal

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from cfpweb.accounts.models import Request
from cfpweb.studies.models import Line, Study, UnitProcess

Action = Literal["view", "enter", "review", "manage"]


def require(request: Request, action: Action) -> None:
    if action != "view" and not getattr(request.user, f"can_{action}"):
        raise PermissionDenied


def get_study(request: Request, study_id: int, action: Action) -> Study:
    studies = Study.objects.restrict(request.user).select_related("product__enterprise").defer("photo")
    study = get_object_or_404(studies, pk=study_id)
    require(request, action)
    return study


def get_process(request: Request, study_id: int, process_id: int, action: Action) -> UnitProcess:
    study = get_study(request, study_id, action)
    process = get_object_or_404(study.processes.select_related("sheet"), pk=process_id)
    process.sheet.study = study
    return process


def get_line(request: Request, study_id: int, line_id: int, action: Action) -> Line:
    study = get_study(request, study_id, action)
    line = get_object_or_404(study.lines.select_related("process__sheet", "supplier"), pk=line_id)
    line.process.study = line.process.sheet.study = study
    return line
