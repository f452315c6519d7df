"""Why a study cannot be issued now."""

from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from cfpweb import engine
from cfpweb.issuing import verification
from cfpweb.jobs import queue, running
from cfpweb.language import local
from cfpweb.reports import pango
from cfpweb.studies.models import State, Study


class Obstacle(NamedTuple):
    cause: str
    url: str  # Of the page that mends it, if one does.


def obstacles(study: Study) -> list[Obstacle]:
    def page(name: str, *arguments: str) -> str:
        return reverse(name, args=[study.pk, *arguments])

    found = []
    if not settings.REDIS_URL and pango.is_missing():  # With Redis, the workers may be on another host.
        found.append(Obstacle(local(running.NO_PANGO), ""))
    has_failed = verification.has_failed(study)
    if has_failed:
        cause = _("The verification failed. Mend what it found, and have it verified again.")
        found.append(Obstacle(cause, page("description", "verification")))
    if study.is_variant:
        found.append(Obstacle(_("A what-if copy cannot be issued."), page("carry_over")))
    if study.state != State.APPROVED:
        found.append(Obstacle(_("The study is not approved."), page("review")))
    job = queue.latest_result(study)
    if job is None or job.revision != study.revision or not job.is_by_todays_method:
        found.append(Obstacle(_("The result is missing or out of date."), page("results")))
        return found
    result = engine.Result.model_validate_json(job.result)
    blocking_codes = {finding.code for finding in result.findings if finding.blocks}
    if has_failed:
        blocking_codes.discard("verification-failed")  # It is listed already.
    if blocking_codes:
        found.append(Obstacle(_("An error or an unjustified warning stands."), page("findings")))
    if verification.record_of(study) and not has_failed and study.verified_basis != result.basis:
        cause = _("The verification was recorded for another result. Have it confirmed, or clear it.")
        found.append(Obstacle(cause, page("description", "verification")))
    return found
