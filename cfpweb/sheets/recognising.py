"""Which of a study's rows and processes the ids in a workbook stand for.

A copy starts with its original's ids, but each then gives the next id to a row of its own, and all studies number
their rows alike. So an id counts only if the two sides have had a name for it in common, and never if the
workbook is known to be from an unrelated study.
"""

from collections import defaultdict
from collections.abc import Iterable

from cfpweb.sheets.origin import Ids, Origin, origin_mark
from cfpweb.studies import lineage
from cfpweb.studies.models import Study
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.rows import Row
from cfpweb.tabular.words import folded


def _ids_at_export(study: Study, origin: Origin) -> Ids:
    """A workbook of release 0.1.0 does not list them, but its study may be here, or its structure may tell."""
    if origin.ids:
        return origin.ids
    if origin.mark:
        studies = Study.objects.filter(product__enterprise__firm=study.product.enterprise.firm_id, rule=study.rule)
        for study_id in studies.values_list("pk", flat=True):
            if origin_mark(study_id) == origin.mark:
                writer = studies.light().get(pk=study_id)
                return Ids(family=lineage.family(writer), names=lineage.all_names(writer))
    processes = origin.structure.get("processes", [])
    lines = {line["id"]: [line["name"]] for process in processes for line in process["lines"]}
    return Ids(names={"line": lines, "process": {process["id"]: [process["name"]] for process in processes}})


def _share_a_name(ours: Iterable[str], theirs: Iterable[str]) -> bool:
    return not set(ours).isdisjoint(theirs) or not set(map(folded, ours)).isdisjoint(map(folded, theirs))


class Recognised:
    def __init__(self, study: Study, reading: Reading, origin: Origin) -> None:
        self.lines: dict[str, Row] = {}  # By the line's key.
        self.processes: set[str] = set()
        if not origin.mark and not any(row.more.get("id") for row in reading.rows):
            return
        theirs, family = _ids_at_export(study, origin), lineage.family(study)
        if family and theirs.family and family != theirs.family:
            return
        ours = lineage.all_names(study)
        self._find_lines(reading.rows, ours["line"], theirs.names.get("line", {}))
        for key, process in study.lines.values_list("key", "process__key"):
            if key in self.lines and self.lines[key].block.process_id == process:
                self.processes.add(process)
        # Every study's presets have the same ids and names, so those alone say nothing of a stranger's.
        if origin.mark == origin_mark(study.pk) or (family and family == theirs.family):
            for key, names in theirs.names.get("process", {}).items():
                if _share_a_name(ours["process"].get(key, []), names):
                    self.processes.add(key)

    def _find_lines(self, rows: list[Row], ours: dict[str, list[str]], theirs: dict[str, list[str]]) -> None:
        by_id = defaultdict(list)
        for row in rows:
            if row.more.get("id") in ours:
                by_id[row.more["id"]].append(row)
        for key, claimants in by_id.items():
            names = theirs.get(key) or [row.name for row in claimants]
            if _share_a_name(ours[key], names):
                # A row that was copied in the sheet, to start a new one, has the id too.
                unrenamed = (row for row in claimants if _share_a_name([row.name], [*names, *ours[key]]))
                self.lines[key] = next(unrenamed, claimants[0])

    def line_key(self, row: Row) -> str | None:
        key = row.more.get("id") or ""
        return key if self.lines.get(key) is row else None
