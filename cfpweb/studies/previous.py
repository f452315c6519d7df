"""Brings last period's energy use into a study, for the `energy-history` check."""

from collections import defaultdict

from cfpweb import engine
from cfpweb.engine import schema
from cfpweb.studies.changes import editing, record
from cfpweb.studies.documents import to_engine
from cfpweb.studies.models import State, Study


def previous_study(study: Study) -> Study | None:
    earlier = study.product.studies.filter(period_end__lt=study.period_end, is_variant=False)
    earlier = earlier.exclude(state__in=[State.SUPERSEDED, State.WITHDRAWN]).exclude(
        corrects__isnull=False, report=None
    )
    return earlier.order_by("-period_end", "-pk").first()


def note_previous_energy(study: Study) -> None:
    """Lines are matched by their own and their process's name. An unmatched one keeps what was typed."""
    if study.is_frozen or (previous := previous_study(study)) is None:
        return
    try:
        earlier = to_engine(previous)
    except engine.StudyError:
        return  # An unfinished study is no yardstick.
    before = defaultdict(list)
    for process, line in earlier.lines():
        if line.kind == "energy":
            intensity = schema.document(schema.energy_intensity(line, process, earlier.functional_unit))
            before[process.name, line.name].append(intensity)
    for own in study.lines.filter(kind="energy").select_related("process"):
        found = before[own.process.name, own.name]
        if len(found) == 1 and own.previous != found[0]:
            with editing(study):
                study.lines.filter(pk=own.pk).update(previous=found[0])
                record(
                    study,
                    "line",
                    own.key,
                    own.name,
                    {"previous": own.previous},
                    {"previous": found[0]},
                    keeps_approval=True,
                )
