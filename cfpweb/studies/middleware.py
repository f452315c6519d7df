"""Answers for what any view of a study can meet."""

from threading import Lock

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from cfpweb.studies.editing import OutdatedError
from cfpweb.studies.rule_files import MissingRuleError

MOST_REPEATS = 50
# Requests that are repeated for one study queue up, or they would keep overtaking each other.
_QUEUES = [Lock() for _ in range(64)]


def _rewind_uploads(request: HttpRequest) -> None:
    for _name, uploads in request.FILES.lists():
        for upload in uploads:
            upload.seek(0)


class RepeatOutdatedView(MiddlewareMixin):
    """A view reads without a lock. If someone writes before its command does, it starts again from what is new."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        match = request.resolver_match
        if not isinstance(exception, OutdatedError) or match is None:
            return None
        with _QUEUES[match.kwargs.get("study_id", 0) % len(_QUEUES)]:
            for _ in range(MOST_REPEATS):
                _rewind_uploads(request)
                try:
                    return match.func(request, *match.args, **match.kwargs)
                except OutdatedError:
                    continue
        return render(request, "studies/busy.html", status=409)


class ExplainMissingRule(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, MissingRuleError):
            return None
        return render(request, "studies/missing_rule.html", {"key": exception.key}, status=409)
