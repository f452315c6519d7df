"""The look-ups that every view goes through: 404 for an outsider, 403 for the wrong role."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any, Literal

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path

from cfpweb.accounts.models import Request, User
from cfpweb.studies.models import Line, Study, UnitProcess

# To enter or manage is to write, which the study's state must allow. To oversee is a consultant's in any state.
Action = Literal["view", "review", "enter", "manage", "oversee"]


class OutdatedError(Exception):
    """The study has changed since it was read."""


def require(allowed: bool) -> None:
    if not allowed:
        raise PermissionDenied


def in_turn(route: str, view: Callable[..., HttpResponse], name: str) -> URLPattern:
    """A route whose POST is one transaction, in which `get_study` makes one study's writers take turns."""

    @wraps(view)
    def locked(request: Request, **arguments: Any) -> HttpResponse:
        with transaction.atomic() if request.method == "POST" else nullcontext():
            return view(request, **arguments)

    return path(route, locked, name=name)


def _allows(study: Study, user: User, action: Action) -> bool:
    allowed = {
        "review": user.can_review,
        "enter": study.may_enter,
        "manage": study.may_manage,
        "oversee": user.can_manage,
    }
    return allowed.get(action, True)


def _look_up(user: User, study_id: int, action: Action, *, lock: bool) -> Study:
    studies = Study.objects.restrict(user).select_related("product__enterprise").defer("photo")
    if lock:
        studies = studies.select_for_update(of=["self"])
    study = get_object_or_404(studies, pk=study_id)
    study.editor = user
    require(_allows(study, user, action))
    return study


def get_study(request: Request, study_id: int, action: Action) -> Study:
    return _look_up(request.user, study_id, action, lock=request.method == "POST")


def get_unlocked_study(request: Request, study_id: int, action: Action) -> Study:
    """For a POST with slow work to do before it writes. Its route is no transaction, and it calls `take_turn`."""
    return _look_up(request.user, study_id, action, lock=False)


def take_turn(study: Study, action: Action) -> None:
    """Locks the study within a transaction, if it and its editor's rights are as they were when it was read."""
    user = User.objects.filter(pk=study.editor.pk, is_active=True).first() if study.editor else None
    if user is None:
        raise PermissionDenied
    if _look_up(user, study.pk, action, lock=True).revision != study.revision:
        raise OutdatedError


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
