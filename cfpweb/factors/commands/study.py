"""A study's factors, and the rows that use them."""

from collections.abc import Iterable

from cfpweb.accounts.models import User
from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.factors.options import AvailableFactors
from cfpweb.factors.suggestions import Suggestion
from cfpweb.factors.versions import Update
from cfpweb.studies import slots
from cfpweb.studies.documents import Document, fill_line
from cfpweb.studies.editing import OutdatedError, editing
from cfpweb.studies.models import Line, Study, StudyFactor
from cfpweb.studies.rights import may_manage, may_oversee, require_right
from cfpweb.studies.slots import Slot
from cfpweb.studies.snapshots import Change, part_snapshot
from cfpweb.web.dotted import put


class _Picks:
    """Factors put into rows, gathered before the study is locked and then saved at once."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.factor_keys = set(study.factors.values_list("key", flat=True))
        self.new_factors: list[StudyFactor] = []
        self.lines: dict[int, tuple[Line, Document]] = {}  # Each with its snapshot from before.

    def add_factor(self, key: str, factor: Document) -> None:
        if key not in self.factor_keys:
            self.factor_keys.add(key)
            self.new_factors.append(StudyFactor(study=self.study, key=key, data=factor))

    def fill(self, line: Line, document: Document) -> None:
        if line.pk not in self.lines:
            self.lines[line.pk] = (line, part_snapshot(line))
        fill_line(line, document)

    def save(self, by: User) -> None:
        changes = [Change(factor, None, part_snapshot(factor)) for factor in self.new_factors]
        changes += [Change(line, before, part_snapshot(line)) for line, before in self.lines.values()]
        with editing(self.study, by=by, right=may_manage) as edit:
            edit.save_changes(changes)


def choose_factor(
    slot: Slot, line_document: Document, *, by: User, key: str, factor: Document, same_mode: bool = False
) -> None:
    """Saves the line with its factor. With `same_mode`, other freight of its mode that lacks one gets it too."""
    study = slot.line.study
    picks = _Picks(study)
    picks.add_factor(key, factor)
    picks.fill(slot.line, line_document)
    if same_mode and slot.mode:
        for line in [slot.line, *slots.study_lines(study).exclude(pk=slot.line.pk)]:
            for other in list(slots.of_line(line)):
                if other.is_freight and other.missing and other.mode == slot.mode:
                    picks.fill(line, other.with_factors([key]))
    picks.save(by)


def accept_suggestions(study: Study, accepted: Iterable[tuple[Slot, Suggestion]], *, by: User) -> None:
    """The slots of one row must share its `Line`."""
    available = AvailableFactors(study)
    picks = _Picks(study)
    for slot, suggestion in accepted:
        keys = []
        for suggested in suggestion.options:
            match = available.find(suggested.choice)
            if match is None:  # It has just been archived.
                raise OutdatedError
            key, option = match
            available.own[key] = option
            picks.add_factor(key, schema.document(option.factor))
            keys.append(key)
        document = slot.with_factors(keys)
        if suggestion.conversion:
            document["conversion"] = suggestion.conversion
        picks.fill(slot.line, document)
    picks.save(by)


def remove_factor_from(slot: Slot, key: str, *, by: User) -> None:
    document = slot.with_factors([other for other in slot.keys if other != key])
    leg = slot.path.rpartition(".")[0]
    if leg in dict(slot.parsed.legs()) and not slot.mode:
        put(document, f"{leg}.mode", "other")  # A leg with no factor must have a mode.
    with editing(slot.line.study, by=by, right=may_manage) as edit:
        fill_line(slot.line, document)
        edit.save(slot.line)


def refuse_supplier_footprint(factor: StudyFactor) -> None:
    """Raises InvalidValueError."""
    if factor.study.offers.filter(factor_key=factor.key).exists():
        raise InvalidValueError(say("This factor is a supplier's issued footprint, and cannot be edited."))


def save_factor(factor: StudyFactor, *, by: User) -> None:
    with editing(factor.study, by=by, right=may_manage) as edit:
        refuse_supplier_footprint(factor)
        edit.save(factor)


def delete_factor(factor: StudyFactor, *, by: User) -> None:
    """Raises InvalidValueError."""
    require_right(may_manage, by, factor.study)
    if slots.lines_using(factor.study, factor.key):
        raise InvalidValueError(say("A row still uses this factor."))
    with editing(factor.study, by=by, right=may_manage) as edit:
        edit.delete([factor])


def take_newer_version(update: Update, *, by: User) -> None:
    """Raises InvalidValueError if a row's unit does not convert to the newer one's."""
    factor = update.study_factor
    require_right(may_manage, by, factor.study)
    newer = update.new_option
    if newer.value is None:
        raise InvalidValueError(say("The newer version has a gas that this study's GWP set lacks."))
    slots.refuse_misfit(factor.study, factor.key, newer.factor)
    with editing(factor.study, by=by, right=may_manage) as edit:
        factor.data = update.newer.data
        edit.save(factor)


def keep_own_version(update: Update, *, by: User) -> None:
    factor = update.study_factor
    with editing(factor.study, by=by, right=may_oversee) as edit:
        factor.study.kept_versions.create(factor_key=factor.key, newer=update.mark)
        edit.log("kept", factor.key, str(factor), None, {"name": str(update.newer)})
