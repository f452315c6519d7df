"""The look-ups that every view goes through: 404 for an outsider, 403 for the wrong role."""

from django.shortcuts import get_object_or_404

from cfpweb.accounts.models import Request
from cfpweb.studies.models import Line, Study, UnitProcess
from cfpweb.studies.rights import Right
from cfpweb.web.permissions import require


def get_study(request: Request, study_id: int, right: Right) -> Study:
    studies = Study.objects.restrict(request.user).with_rule().select_related("product__enterprise").defer("photo")
    study = get_object_or_404(studies, pk=study_id)
    require(right(request.user, study))
    return study


def get_process(request: Request, study_id: int, process_id: int, right: Right) -> UnitProcess:
    study = get_study(request, study_id, right)
    process = get_object_or_404(study.processes.select_related("sheet"), pk=process_id)
    process.sheet.study = study
    return process


def get_line(request: Request, study_id: int, line_id: int, right: Right) -> Line:
    study = get_study(request, study_id, right)
    line = get_object_or_404(study.lines.select_related("process__sheet", "supplier"), pk=line_id)
    line.process.study = study
    line.process.sheet.study = study
    return line
