"""Which of a study's rows and processes the ids in a workbook stand for.

A copy starts with its original's ids, but each then gives the next id to a row of its own, and all studies number
their rows alike. So an id counts only if the two sides have had a name for it in common, and never if the
workbook is known to be from an unrelated study.
"""

from collections import defaultdict

from cfpweb.sheets.origin import Ids, Origin, origin_mark
from cfpweb.studies import lineage
from cfpweb.studies.models import Study
from cfpweb.tabular.reading import Reading
from cfpweb.tabular.rows import Row
from cfpweb.tabular.words import folded


def _exporting_study(study: Study, mark: str) -> Study | None:
    if not mark:
        return None
    studies = Study.objects.filter(product__enterprise__firm=study.product.enterprise.firm_id, rule=study.rule)
    for study_id in studies.values_list("pk", flat=True):
        if origin_mark(study_id) == mark:
            return studies.light().get(pk=study_id)
    return None


def _ids_at_export(study: Study, origin: Origin) -> Ids:
    """A workbook of release 0.1.0 does not list them, but its study may be here, or its structure may tell."""
    if origin.ids:
        return origin.ids
    exporter = _exporting_study(study, origin.mark)
    if exporter:
        return Ids(family=lineage.family(exporter), names=lineage.all_names(exporter))
    names: lineage.Names = {"line": {}, "process": {}}
    for process in origin.structure.get("processes", []):
        names["process"][process["id"]] = [process["name"]]
        for line in process["lines"]:
            names["line"][line["id"]] = [line["name"]]
    return Ids(names=names)


def _share_a_name(names: list[str], other_names: list[str]) -> bool:
    if not set(names).isdisjoint(other_names):
        return True
    return not set(map(folded, names)).isdisjoint(map(folded, other_names))


def _original_row(rows: list[Row], names: list[str]) -> Row:
    """A row that was copied in the sheet, to start a new one, has the id too."""
    for row in rows:
        if _share_a_name([row.name], names):
            return row
    return rows[0]


class Recognised:
    def __init__(self, study: Study, reading: Reading, origin: Origin) -> None:
        self.lines: dict[str, Row] = {}  # By the line's key.
        self.processes: set[str] = set()
        if not origin.mark and not any(row.more.get("id") for row in reading.rows):
            return
        exported = _ids_at_export(study, origin)
        family = lineage.family(study)
        if family and exported.family and family != exported.family:
            return
        study_names = lineage.all_names(study)
        self._find_lines(reading.rows, study_names["line"], exported.names.get("line", {}))
        for line_key, process_key in study.lines.values_list("key", "process__key"):
            if line_key in self.lines and self.lines[line_key].block.process_id == process_key:
                self.processes.add(process_key)
        # Every study's presets have the same ids and names, so those alone say nothing of a stranger's.
        is_same_family = bool(family) and family == exported.family
        if origin.mark == origin_mark(study.pk) or is_same_family:
            for key, names in exported.names.get("process", {}).items():
                if _share_a_name(study_names["process"].get(key, []), names):
                    self.processes.add(key)

    def _find_lines(
        self, rows: list[Row], study_names: dict[str, list[str]], exported_names: dict[str, list[str]]
    ) -> None:
        rows_by_id = defaultdict(list)
        for row in rows:
            if row.more.get("id") in study_names:
                rows_by_id[row.more["id"]].append(row)
        for key, rows_with_id in rows_by_id.items():
            names = exported_names.get(key) or [row.name for row in rows_with_id]
            if _share_a_name(study_names[key], names):
                self.lines[key] = _original_row(rows_with_id, [*names, *study_names[key]])

    def line_key(self, row: Row) -> str | None:
        key = row.more.get("id") or ""
        return key if self.lines.get(key) is row else None
