"""Every route, with the addresses that it has for one study."""

from django.urls import URLResolver, get_resolver, reverse


def routes(patterns=None, outer=()):
    """Each route's name, with its parameters."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        parameters = (*outer, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, parameters)
        else:
            yield pattern.name, parameters


def addresses(study):
    """For a study that has been calculated and rendered."""
    line = next(line for line in study.lines.all() if line.factor)
    values = {
        "study_id": study.pk,
        "enterprise_id": study.product.enterprise_id,
        "product_id": study.product_id,
        "process_id": line.process_id,
        "line_id": line.pk,
        "factor_id": study.factors.first().pk,
        "job_id": study.jobs.exclude(calculation=None).first().pk,
        "key": line.process.sheet.key,
        "path": "factor",
        "page": "footprint",
        "group": "product",
    }
    special = {"chart": {"job_id": study.jobs.get(calculation=None).pk, "key": "stages"}}
    queries = {"find": f"?kind=line&key={line.key}", "add_row": "?section=other"}
    return {
        name: reverse(name, kwargs={key: values[key] for key in parameters} | special.get(name, {}))
        + queries.get(name, "")
        for name, parameters in routes()
    }
