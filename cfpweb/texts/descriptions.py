"""The pages for the report's descriptive fields."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from cfpweb.accounts.models import Request
from cfpweb.engine.descriptions import GROUPS
from cfpweb.issuing import verification
from cfpweb.studies.access import get_study
from cfpweb.studies.completeness import CLERKS_GROUPS
from cfpweb.studies.documents import descriptions_document
from cfpweb.studies.editing import UnseenChangeError
from cfpweb.studies.forms.descriptions import DescriptionForm
from cfpweb.studies.rights import may_review, may_view
from cfpweb.studies.seen import latest_change
from cfpweb.texts import commands
from cfpweb.web.http import posted, whole_number
from cfpweb.web.permissions import require


def description(request: Request, study_id: int, group: str) -> HttpResponse:
    study = get_study(request, study_id, may_view if group in CLERKS_GROUPS else may_review)
    if group not in GROUPS:
        raise Http404
    may_describe = commands.right_to_describe(group)
    editable = may_describe(request.user, study)
    require(editable or request.method != "POST")
    context: dict[str, object] = {"study": study, "group": group, "editable": editable}
    if group == "verification":
        context |= {"seen": latest_change(study), "basis": verification.latest_basis(study)}
    values = descriptions_document(study).get(group, {})
    form = DescriptionForm(posted(request), request.FILES or None, group, values, study.product_rule.report.required)
    if form.is_valid():
        try:
            seen = whole_number(request.POST.get("seen", ""))
            commands.describe(
                study, group, form.document, by=request.user, seen=seen, seen_basis=request.POST.get("basis")
            )
        except UnseenChangeError:
            cause = _("The study changed while you were writing. Read its history in another tab, and save again.")
            form.add_error(None, cause)
        else:
            messages.success(request, _("Saved."))
            return redirect(request.path)
    tabs = [(key, title) for key, (title, _model) in GROUPS.items() if request.user.can_review or key in CLERKS_GROUPS]
    return render(request, "texts/description.html", context | {"form": form, "tabs": tabs})
