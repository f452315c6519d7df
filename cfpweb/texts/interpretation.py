"""The page on which the drafted interpretation is edited."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from cfpweb.accounts.models import Request
from cfpweb.engine.vocabulary import TOPICS
from cfpweb.reports.content import Content
from cfpweb.reports.interpretation import DRAFTS
from cfpweb.results.reading import result_context
from cfpweb.studies.access import get_study
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage, may_review
from cfpweb.texts import commands
from cfpweb.texts.forms import TextForm
from cfpweb.web.http import edited


def _topic_view(study: Study, content: Content, topic: str) -> dict[str, Any]:
    edit = study.interpretation.get(topic, {})
    return {
        "key": topic,
        "title": TOPICS[topic],
        "draft": DRAFTS[topic](content),
        "edit": edit,
        "saved_text": edit.get("text", ""),
        "basis": content.result.basis,
        "outdated": bool(edit) and edit["basis"] != content.result.basis,
    }


def _interpret(request: Request, study: Study) -> HttpResponse:
    content = result_context(study).get("content")
    topic = request.POST.get("topic", "")
    if topic not in TOPICS or content is None:
        raise Http404
    form = TextForm(request.POST)
    is_overtaken = False
    if form.is_valid():
        text = form.cleaned_data["text"]
        if "reset" in request.POST or text == DRAFTS[topic](content):
            text = ""
        basis = form.cleaned_data["basis"]
        try:
            commands.interpret(
                study, topic, by=request.user, text=text, basis=basis, version=request.POST.get("version")
            )
        except UnseenChangeError:
            is_overtaken = True
    view = _topic_view(study, content, topic)
    is_saved = not form.errors and not is_overtaken
    view |= {"errors": form.errors, "is_overtaken": is_overtaken, "typed": request.POST.get("text"), "saved": is_saved}
    return edited(render(request, "texts/topic.html", {"study": study, "topic": view}))


def interpretation(request: Request, study_id: int) -> HttpResponse:
    if request.method == "POST":
        return _interpret(request, get_study(request, study_id, may_manage))
    study = get_study(request, study_id, may_review)
    context = result_context(study)
    context |= {"topics": [], "reloads": True, "returns_to": "interpretation"}
    if context["job"]:
        context["topics"] = [_topic_view(study, context["content"], topic) for topic in TOPICS]
    return render(request, "texts/interpretation.html", context)
