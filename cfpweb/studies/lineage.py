"""What a study shares with its copies, as its history tells it. None of it depends on the installation's key."""

from collections import defaultdict
from hashlib import sha256

from django.db.models import F
from django.db.models.fields.json import KT

from cfpweb.studies.documents import Document
from cfpweb.studies.models import Event, Study

Names = dict[str, dict[str, list[str]]]  # By kind of part, and then by key.
NAMED_KINDS = ("line", "process")


def _start(study: Study) -> Event | None:
    return study.events.filter(kind="start").first()


def family(study: Study) -> str:
    """The same for a study and all its copies. Blank for a copy made by release 0.1.0, which kept no note of it."""
    start = _start(study)
    if start is None:
        return ""
    if start.key in ("created", "imported"):
        return sha256(f"{study.pk} {start.at.timestamp()}".encode()).hexdigest()[:20]
    return str((start.after or {}).get("family", ""))


def former_names(study: Study) -> Names:
    """Of the rows and processes that were renamed, here or before the study was copied."""
    start = _start(study)
    inherited = {}
    if start and start.after:
        inherited = start.after.get("former_names", {})
    names: Names = {kind: defaultdict(list, inherited.get(kind, {})) for kind in NAMED_KINDS}
    edits = study.events.filter(kind__in=NAMED_KINDS, before__has_key="name").annotate(was=KT("before__name"))
    renamings = edits.exclude(was=F("name")).order_by().values_list("kind", "key", "was").distinct()
    for kind, key, name in renamings:
        names[kind][key].append(name)
    return {kind: dict(by_key) for kind, by_key in names.items()}


def all_names(study: Study) -> Names:
    """Every name that each of its rows and processes has had."""
    former = former_names(study)
    present = {"line": study.lines.values_list("key", "name"), "process": study.processes.values_list("key", "name")}
    names: Names = {}
    for kind in NAMED_KINDS:
        names[kind] = {key: [name, *former[kind].get(key, [])] for key, name in present[kind]}
    return names


def inheritance(original: Study) -> Document:
    """What a copy keeps in its first history entry, since it has none of the original's entries."""
    return {"family": family(original), "former_names": former_names(original)}
