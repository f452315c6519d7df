"""Every route, with the addresses that it has for one study."""

from django.urls import URLResolver, get_resolver, reverse

from cfpweb.studies.rule_files import RuleFile


def routes(patterns=None, outer=()):
    """Each route's name, with its parameters."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        parameters = (*outer, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, parameters)
        else:
            yield pattern.name, parameters


def addresses(study, issued):
    """The first has something of every kind. The routes of an issued report lead to the second."""
    line = next(line for line in study.lines.all() if line.factor)
    enterprise = study.product.enterprise
    values = {
        "study_id": study.pk,
        "enterprise_id": enterprise.pk,
        "product_id": study.product_id,
        "process_id": line.process_id,
        "line_id": line.pk,
        "factor_id": study.factors.first().pk,
        "job_id": study.jobs.exclude(calculation=None).first().pk,
        "event_id": study.events.get(kind="line", after__isnull=True).pk,
        "question_id": study.questions.get().pk,
        "evidence_id": study.evidence.get(by_import=False).pk,
        "user_id": enterprise.clerks.order_by("pk").first().pk,
        "invitation_id": enterprise.invitations.first().pk,
        "upload_id": study.uploads.get().pk,
        "import_id": study.imports.get().pk,
        "entry_id": enterprise.firm.factors.get().pk,
        "rule_id": RuleFile.objects.get().pk,
        "rule_key": "tea",
        "source": "pond",
        "token": issued.report.token,
        "key": line.process.sheet.key,
        "path": "factor",
        "page": "footprint",
        "group": "product",
        "name": "pdf",
        "form": "svg",
    }
    special = {"chart": {"job_id": study.jobs.get(calculation=None).pk, "key": "stages"}}
    for name in ("issue", "frozen_file", "label", "correct", "withdraw", "publish", "offer"):
        special[name] = {"study_id": issued.pk}
    queries = {"find": f"?kind=line&key={line.key}", "add_row": "?section=other"}
    return {
        name: reverse(name, kwargs={key: values[key] for key in parameters} | special.get(name, {}))
        + queries.get(name, "")
        for name, parameters in routes()
    }
