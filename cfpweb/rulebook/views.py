from dataclasses import dataclass

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request, User
from cfpweb.engine import StudyError
from cfpweb.engine.rules import Rule
from cfpweb.language import local
from cfpweb.rulebook import commands
from cfpweb.studies.models import Study
from cfpweb.studies.rule_files import RuleFile, available_rules
from cfpweb.web.http import download
from cfpweb.web.permissions import require

MOST_FAULTS = 50


@dataclass
class ListedRule:
    key: str
    rule: Rule | None  # None if it is missing or unreadable.
    file: RuleFile | None  # None for a shipped one.
    study_count: int
    is_removable: bool


def _listed_rules(user: User) -> list[ListedRule]:
    rules = available_rules(user.firm_id)
    study_counts = dict(Study.objects.restrict(user).order_by().values_list("rule").annotate(Count("pk")))
    files: dict[str, RuleFile] = {}
    for stored in RuleFile.objects.open_to(user.firm_id).select_related("saved_by").defer("text"):
        files.setdefault(stored.key, stored)
    listed = []
    for key in {**files, **study_counts, **rules}:
        file = files.get(key)
        is_removable = file is not None and commands.may_remove(user, file)
        listed.append(ListedRule(key, rules.get(key), file, study_counts.get(key, 0), is_removable))
    return sorted(listed, key=lambda each: (each.rule is not None, each.file is None, each.key))


def rules(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    faults = []
    upload = request.FILES.get("file")
    if upload:
        try:
            rule = commands.save_rule(upload.name or "", upload.read(commands.MAX_KB * 2**10 + 1), by=request.user)
        except StudyError as error:
            faults = error.faults[:MOST_FAULTS]
        else:
            messages.success(request, _("The rule “%(name)s” is saved.") % {"name": local(rule.name)})
            return redirect("rules")
    elif request.method == "POST":
        messages.error(request, _("Choose a file first."))
    return render(request, "rulebook/rules.html", {"rules": _listed_rules(request.user), "faults": faults})


def rule_file(request: Request, rule_key: str) -> HttpResponse:
    rule = available_rules(request.user.firm_id).get(rule_key)
    if rule is None or not request.user.can_manage:
        raise Http404
    return download(rule.text.encode(), "application/yaml", rule.key, "yaml")


@require_POST
def remove(request: Request, rule_id: int) -> HttpResponse:
    if not request.user.can_manage:
        raise Http404
    file = get_object_or_404(RuleFile.objects.open_to(request.user.firm_id), pk=rule_id)
    try:
        commands.remove_rule(file, by=request.user)
    except StudyError as error:
        for fault in error.faults:
            messages.error(request, local(fault.cause))
    return redirect("rules")
