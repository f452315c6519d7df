"""Results that an earlier release, or an earlier text of their rule, left behind."""

from django.db.models import Exists, F, OuterRef

from cfpweb.accounts.models import Firm
from cfpweb.engine.result import METHOD
from cfpweb.jobs.models import Job
from cfpweb.studies.models import FROZEN, Study
from cfpweb.studies.rule_files import available_rules


def outdate_earlier_results() -> None:
    """Raises the revision of such a study, unless it is issued. That is no edit, so its approval stands."""
    current = Study.objects.exclude(state__in=FROZEN).filter(result_revision=F("revision"))
    for firm in Firm.objects.all():
        for key, rule in available_rules(firm.pk).items():
            # Matched as text, so that starting the server does not read every result.
            by_todays_method = Job.objects.filter(
                study=OuterRef("pk"),
                revision=OuterRef("revision"),
                rule_file=rule.text,
                result__contains=f'"method":{METHOD},',
            )
            outdated = current.filter(~Exists(by_todays_method), rule=key, product__enterprise__firm=firm)
            outdated.update(revision=F("revision") + 1)
