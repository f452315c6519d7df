"""The hidden sheets of a study's workbook: which study wrote it, what its ids stood for, and its structure."""

import json
from contextlib import suppress
from dataclasses import dataclass, field

from django.utils.crypto import salted_hmac
from pydantic import BaseModel, ValidationError

from cfpweb import engine
from cfpweb.engine import schema
from cfpweb.studies import lineage
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Study
from cfpweb.tabular.grid import Grid, as_text

STRUCTURE_SHEET = "cfpweb"
IDS_SHEET = "cfpweb ids"
_CELL_LENGTH = 30_000


class Unshown(BaseModel):
    """What changes a row's footprint, has no column, and is no secret from a clerk."""

    name: str
    supply: str = ""
    content: float | None = None
    pollutant: bool = False


class Ids(BaseModel):
    """Release 0.1.0 did not write these."""

    family: str = ""
    names: lineage.Names = {}
    unshown: dict[str, Unshown] = {}  # By the row's id.


@dataclass
class Origin:
    mark: str = ""
    ids: Ids | None = None
    structure: Document = field(default_factory=dict)  # Blank in a clerk's workbook.


def origin_mark(study_id: int) -> str:
    """Names the study, as long as the installation keeps its secret key."""
    return salted_hmac("cfpweb.workbook", str(study_id), algorithm="sha256").hexdigest()[:20]


def _fenced(text: str) -> list[str]:
    """Since a reader trims each cell."""
    return [f"|{text[at : at + _CELL_LENGTH]}|" for at in range(0, len(text), _CELL_LENGTH)]


def _unfenced(cells: list[str]) -> str:
    return "".join(cell[1:-1] for cell in cells)


def _unshown_values(study: Study) -> dict[str, Document]:
    lines = study.lines.exclude(supply="", content=None, pollutant=False)
    by_key = {}
    for values in lines.values("key", *Unshown.model_fields):
        by_key[values["key"]] = {name: values[name] for name in Unshown.model_fields}
    return by_key


def hidden_sheets(study: Study, *, structure: str, filled: bool) -> dict[str, list[str]]:
    """The first column of each."""
    names = lineage.all_names(study)
    unshown = {}
    if filled:
        unshown = _unshown_values(study)
    else:
        names["line"] = {}
    ids = json.dumps({"family": lineage.family(study), "names": names, "unshown": unshown})
    return {STRUCTURE_SHEET: [origin_mark(study.pk), *_fenced(structure)], IDS_SHEET: _fenced(ids)}


def _first_column(grids: list[Grid], name: str) -> list[str]:
    cells = []
    for grid in grids:
        if grid.name == name:
            cells += [as_text(row[0]) for row in grid.rows if row]
    return cells


def _was_written_by(study: Study, origin: Origin) -> bool:
    """After a restore, a new study can get the number, and so the mark, of one that the backup did not have."""
    if origin.mark != origin_mark(study.pk):
        return False
    return origin.ids is None or origin.ids.family == lineage.family(study)


def read_origin(study: Study, grids: list[Grid]) -> Origin:
    """A damaged part is left out: the visible rows still import, and then ask for their factors."""
    cells = _first_column(grids, STRUCTURE_SHEET)
    origin = Origin(mark=cells[0] if cells else "")
    with suppress(ValidationError):
        origin.ids = Ids.model_validate_json(_unfenced(_first_column(grids, IDS_SHEET)))
    structure_cells = cells[1:]
    if structure_cells and not _was_written_by(study, origin):
        with suppress(engine.StudyError):
            source = engine.read_study(_unfenced(structure_cells).encode(), study.product_rule)
            if source.rule == study.rule:
                origin.structure = schema.document(source)
    return origin


def carries_factors(grids: list[Grid]) -> bool:
    """Also if the sheet with the structure has been damaged, shown or renamed."""
    if len(_first_column(grids, STRUCTURE_SHEET)) > 1:
        return True
    return any(as_text(grid.cell(1, 0)).startswith('|{"format"') for grid in grids)
