from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from cfpweb.accounts.models import Request, Role
from cfpweb.accounts.people import link_page
from cfpweb.history import entries
from cfpweb.review import commands
from cfpweb.review.outstanding import outstanding_work
from cfpweb.studies.access import get_study
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.models import WITH_THE_CLERK
from cfpweb.studies.rights import may_answer, may_manage, may_oversee, may_view
from cfpweb.studies.seen import content_changes, latest_change
from cfpweb.web.forms import NoteForm
from cfpweb.web.http import posted, whole_number
from cfpweb.web.permissions import require

MOST_ENTRIES = 100


def submit(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    require(request.user.can_enter)
    if study.state not in WITH_THE_CLERK:  # As after a double click.
        return redirect(study)
    if request.method == "POST":
        commands.submit(study, by=request.user)
        messages.success(request, _("Submitted. The consultant will review the data."))
        return redirect(study)
    context = outstanding_work(study, request.user)
    return render(request, "review/submit.html", context | {"unanswered": context["questions"].filter(answer="")})


def review(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_manage)
    form = NoteForm(posted(request) if "return" in request.POST else None)
    # Read before all that the page shows, so that a change which the page misses is never counted as seen.
    context: dict[str, object] = {"form": form, "seen": latest_change(study)}
    if "approve" in request.POST:
        seen = whole_number(request.POST.get("seen", ""))
        try:
            commands.approve(study, by=request.user, seen=seen)
        except UnseenChangeError:
            messages.error(request, _("The data changed while you were looking. Read the changes, and approve again."))
            unseen = content_changes(study).filter(pk__gt=seen or 0).select_related("user")
            context["unseen_entries"] = entries.readable(study, unseen[:MOST_ENTRIES], request.user)
        else:
            return redirect("issue", study_id)
    elif form.is_valid():
        commands.return_to_enterprise(study, form.cleaned_data["text"], by=request.user)
        return redirect(study)
    recent = entries.since_submission(study, request.user)
    context["entries"] = None if recent is None else entries.readable(study, recent[:MOST_ENTRIES], request.user)
    return render(request, "review/review.html", outstanding_work(study, request.user) | context)


@require_POST
def reply(request: Request, study_id: int, question_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_view)
    question = get_object_or_404(study.questions, pk=question_id)
    context = {"study": study, "question": question, "typed": request.POST.get("text", "")}
    if "close" in request.POST:
        commands.close(question, by=request.user)
        return render(request, "review/question.html", context)
    require(may_answer(request.user, study))
    form = NoteForm(request.POST)
    if not form.is_valid():
        return render(request, "review/question.html", context | {"errors": form.errors["text"]})
    try:
        commands.answer(question, form.cleaned_data["text"], by=request.user, version=request.POST.get("version"))
    except UnseenChangeError:
        return render(request, "review/question.html", context | {"is_overtaken": True})
    return render(request, "review/question.html", context)


def invite_verifier(request: Request, study_id: int) -> HttpResponse:
    study = get_study(request, study_id, may_oversee)
    title = _("Invite a verifier for %(name)s") % {"name": study}
    return link_page(request, title, Role.VERIFIER, study.get_absolute_url(), study=study)
