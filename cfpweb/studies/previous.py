"""Brings last period's energy use into a study, for the `energy-history` check."""

from collections import defaultdict

from django.db import transaction

from cfpweb import engine
from cfpweb.engine import schema
from cfpweb.studies.documents import Document, to_engine
from cfpweb.studies.editing import editing_unasked
from cfpweb.studies.models import State, Study
from cfpweb.studies.rule_files import MissingRuleError
from cfpweb.studies.snapshots import Change


def previous_study(study: Study) -> Study | None:
    earlier = study.product.studies.filter(period_end__lt=study.period_end, is_variant=False)
    earlier = earlier.exclude(state__in=[State.SUPERSEDED, State.WITHDRAWN])
    unissued_corrections = earlier.filter(corrects__isnull=False).exclude(state=State.ISSUED)
    return earlier.exclude(pk__in=unissued_corrections).order_by("-period_end", "-pk").first()


def _energy_intensities(study: engine.Study) -> dict[tuple[str, str], list[Document]]:
    """By the names of the process and the line."""
    intensities = defaultdict(list)
    for process, line in study.lines():
        if line.kind == "energy":
            intensity = schema.energy_intensity(line, process, study.functional_unit)
            intensities[process.name, line.name].append(schema.document(intensity))
    return intensities


def note_previous_energy(study: Study) -> None:
    """A line that matches none, or several, keeps what was typed."""
    if study.is_frozen:
        return
    previous = previous_study(study)
    if previous is None:
        return
    try:
        intensities = _energy_intensities(to_engine(previous))
    except (engine.StudyError, MissingRuleError):
        return  # An unfinished study is no yardstick.
    with transaction.atomic():
        study = Study.objects.locked().get(pk=study.pk)
        changes = []
        for line in study.lines.filter(kind="energy").select_related("process"):
            matches = intensities[line.process.name, line.name]
            if len(matches) == 1:
                changes.append(Change(line, {"previous": line.previous}, {"previous": matches[0]}))
                line.previous = matches[0]
        if not study.is_frozen:
            with editing_unasked(study) as edit:
                edit.save_changes(changes, keeps_approval=True)
