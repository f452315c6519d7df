"""Product rules: one YAML file for each standard. docs/product-rules.md gives the format."""

import os
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import yaml
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from cfpweb import paths
from cfpweb.engine.decoding import decode
from cfpweb.engine.descriptions import FIELDS
from cfpweb.engine.errors import Fault, InvalidValueError, StudyError
from cfpweb.engine.families import families
from cfpweb.engine.gases import GwpSet, gwp_set
from cfpweb.engine.problems import schema_problems
from cfpweb.engine.text import Text, say
from cfpweb.engine.vocabulary import FLOWS

OWN_CLAUSE = "cfpweb"  # In place of a clause number, where the standard has none and the project chose.
YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DEEPEST = 40
_MOST_VALUES = 200_000


def _expand_flows(patterns: list[str]) -> list[str]:
    """A bare kind stands for all its flows; with a colon after it, for the one with no detail."""
    flows = []
    for pattern in patterns:
        matches = [flow for flow in FLOWS if pattern in (flow, f"{flow}:", flow.partition(":")[0])]
        if not matches:
            raise InvalidValueError(say("Unknown flow “%(flow)s”.", flow=pattern))
        flows += matches
    return flows


Flows = Annotated[list[str], AfterValidator(_expand_flows)]
Column = Literal["group", "name", "flow", "category", "gas", "amount", "unit", "place", "mode", "distance"]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Stage(_Part):
    name: Text
    optional: bool = False
    colour: str | None = None  # Of the shared palette; the stage's own key by default.
    to_gate: bool = True  # Whether it is part of a cradle-to-gate figure.


class Cutoff(_Part):
    by: Literal["share", "mass_and_share"]
    always_listed: Flows = []


class Check(_Part):
    """How a rule applies one finding."""

    severity: Literal["error", "warning", "note"]
    clause: str = OWN_CLAUSE
    judge: Literal["process", "primary_data"] = "process"  # sensitive-low-quality
    new_product_months: int = 0  # short-period


class Categories(_Part):
    """A standard's own way to classify lines."""

    label: Text
    choices: dict[str, Text]
    estimated: list[str] = []  # The choices that are not measurements.


class SuggestedRow(_Part):
    name: Text
    group: Text | None = None
    unit: str = ""
    flow: str | None = None
    category: str | None = None
    gas: str | None = None
    origin: str | None = None
    stage: str | None = None
    leg_stage: str | None = None
    supplier: str | None = None  # The table whose process makes it.


class Section(_Part):
    key: str
    title: Text
    hint: Text | None = None
    flows: Flows
    columns: dict[Column, Text]
    stage: str | None = None
    leg_stage: str | None = None
    rows: list[SuggestedRow] = []


class TableOutput(_Part):
    name: Text | None = None
    unit: str = ""
    final: bool = True  # False where another table draws on this one.


class Table(_Part):
    key: str
    title: Text
    process: Text
    stage: str
    output: TableOutput | None = None  # With one, the table starts as period totals.
    estimated: bool = False  # A scenario, not the plant's records.
    sections: list[Section]

    def section_for(self, flow: str) -> Section | None:
        return next((section for section in self.sections if flow in section.flows), None)


class Chapter(_Part):
    title: Text
    parts: list[str] = []
    sections: list["Chapter"] = []
    annex: bool = False


class Formula(_Part):
    number: str = ""  # In the standard.
    formula: str | Text  # _{...} is a subscript.
    meaning: Text


class Tick(_Part):
    name: Text
    stage: str


class Outline(_Part):
    title: Text
    numbering: Literal["decimal", "chinese"] = "decimal"
    seal: bool = False
    labels: dict[str, str] = {}  # Table and figure numbers that the standard's template fixes.
    ticks: list[Tick] = []  # The template's boundary boxes, where they are not just the stages.
    required: list[str]
    formulas: list[Formula] = []
    chapters: list[Chapter]


class _Reference(NamedTuple):
    place: str
    name: str | None
    known: Collection[str]


class Rule(_Part):
    key: str
    text: str = Field(repr=False)  # Its file, which an issued report freezes.
    name: Text
    standard: Text
    number: str = ""
    unit: str = ""
    stages: dict[str, Stage]
    gwp: Literal["AR4", "AR6"]
    combine: Literal["minimum", "mean"]
    sensitive_share: float | None = None
    cutoff: Cutoff
    recycling_credit: bool = False
    sampled: Flows = []  # Their mixes are samples, unless a line says otherwise.
    family: str | None = None  # Of its products, for the ranges of amounts. Otherwise their names tell.
    own_choices: list[Literal["scores", "sensitive", "cutoff", "tables"]] = []
    categories: Categories | None = None
    findings: dict[str, Check]
    tables: list[Table]
    report: Outline

    @property
    def gwp_set(self) -> GwpSet:
        return gwp_set(self.gwp)

    @property
    def requires_balance(self) -> bool:
        check = self.findings.get("balance-unchecked")
        return check is not None and check.severity != "note"

    @property
    def default_boundary(self) -> list[str]:
        return [key for key, stage in self.stages.items() if not stage.optional]

    @cached_property
    def tables_by_key(self) -> dict[str, Table]:
        return {table.key: table for table in self.tables}

    @property
    def category_names(self) -> dict[str, Text]:
        """Empty where the rule has no categories of its own."""
        if self.categories is None:
            return {}
        return self.categories.choices

    def table(self, key: str | None) -> Table | None:
        return self.tables_by_key.get(key or "")

    def _section_references(self, section: Section, place: str) -> Iterator[_Reference]:
        yield _Reference(f"{place}.stage", section.stage, self.stages)
        yield _Reference(f"{place}.leg_stage", section.leg_stage, self.stages)
        for number, row in enumerate(section.rows):
            row_place = f"{place}.rows.{number}"
            yield _Reference(f"{row_place}.stage", row.stage, self.stages)
            yield _Reference(f"{row_place}.leg_stage", row.leg_stage, self.stages)
            yield _Reference(f"{row_place}.supplier", row.supplier, self.tables_by_key)
            yield _Reference(f"{row_place}.flow", row.flow, section.flows)
            yield _Reference(f"{row_place}.category", row.category, self.category_names)

    def _references(self) -> Iterator[_Reference]:
        yield _Reference("family", self.family, families())
        for table in self.tables:
            yield _Reference(f"tables.{table.key}.stage", table.stage, self.stages)
            for section in table.sections:
                yield from self._section_references(section, f"tables.{table.key}.{section.key}")
        for tick in self.report.ticks:
            yield _Reference("report.ticks", tick.stage, self.stages)
        for field in self.report.required:
            yield _Reference("report.required", field, FIELDS)

    def broken_references(self) -> Iterator[Text]:
        for place, name, known in self._references():
            if name and name not in known:
                yield at_key(place, not_one_of(name, known))


def not_one_of(name: str, known: Iterable[str]) -> Text:
    return say("“%(value)s” is not one of: %(known)s.", value=name, known=", ".join(known))


def files_in(folder: Path) -> dict[str, Path]:
    """By key."""
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


@cache
def shipped_files() -> dict[str, Path]:
    return files_in(paths.FIXTURES / "rules")


def configured_folder() -> Path | None:
    name = os.environ.get("CFPWEB_RULES_DIR")
    return Path(name) if name else None


@cache
def _files() -> dict[str, Path]:
    folder = configured_folder()
    if folder is None:
        return shipped_files()
    return shipped_files() | files_in(folder)


def invalid_rule(key: str, causes: Iterable[Text]) -> StudyError:
    file = f"{key}.yaml"
    texts = [say("The rule file %(file)s is invalid: %(error)s", file=file, error=cause) for cause in causes]
    return StudyError([Fault(text, key="rule") for text in texts])


def _is_too_large(document: object) -> bool:
    """YAML's aliases can make millions of values of a few lines, or endless ones."""
    waiting = [document]
    for _ in range(_MOST_VALUES):
        if not waiting:
            return False
        value = waiting.pop()
        if isinstance(value, dict):
            waiting += value.values()
        elif isinstance(value, list):
            waiting += value
        if len(waiting) > _MOST_VALUES:
            break
    return True


def _refuse_deep_nesting(text: str) -> None:
    """Older builds of LibYAML recurse without a limit, and would take the process down."""
    depth = 0
    for event in yaml.parse(text, YAML_LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > _DEEPEST:
            raise InvalidValueError(say("It is nested too deeply, or holds too many values."))


def _syntax_fault(error: Exception) -> Text:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return say(
            "It is not YAML at line %(line)s. Check the indentation, colons and brackets there and above (%(cause)s).",
            line=error.problem_mark.line + 1,
            cause=str(error.problem),
        )
    return say("It is not YAML: %(cause)s", cause=str(error).splitlines()[0])


def _shape_faults(error: ValidationError) -> Iterator[Text]:
    """With advice on the two slips that YAML invites."""
    for details, (place, cause) in zip(error.errors(), schema_problems(error), strict=True):
        if details["type"] == "string_type":
            cause = say("It must be text. Put it in quotation marks.")
        elif details["type"] == "model_type" and details.get("ctx", {}).get("class_name") == "Text":
            cause = say("Give it in both languages, as {zh: …, en: …}.")
        yield at_key(place, cause)


def _parse_yaml(text: str) -> dict[str, object]:
    """Raises InvalidValueError."""
    try:
        _refuse_deep_nesting(text)
        document = yaml.load(text, YAML_LOADER)
    except InvalidValueError:
        raise
    except (yaml.YAMLError, ValueError) as error:  # The latter is for a date such as 2025-13-01.
        raise InvalidValueError(_syntax_fault(error)) from error
    if not isinstance(document, dict):
        raise InvalidValueError(say("It must list keys with their values, such as name, stages and tables."))
    document.pop("anchors", None)  # Only a place to define what the file repeats.
    if _is_too_large(document):
        raise InvalidValueError(say("It is nested too deeply, or holds too many values."))
    return document


@lru_cache(maxsize=64)
def read_rule(key: str, text: str) -> Rule:
    """Raises StudyError, naming every fault."""
    try:
        rule = Rule.model_validate({**_parse_yaml(text), "key": key, "text": text})
    except InvalidValueError as error:
        raise invalid_rule(key, [error.text]) from error
    except ValidationError as error:
        raise invalid_rule(key, _shape_faults(error)) from error
    causes = list(rule.broken_references())
    if causes:
        raise invalid_rule(key, causes)
    return rule


def at_key(place: str, cause: Text) -> Text:
    if not place:
        return cause
    return Text(zh=f"{place}：{cause.zh}", en=f"{place}: {cause.en}")


def decode_rule(key: str, data: bytes) -> Rule:
    """From a file's bytes, whatever editor saved them. Raises StudyError."""
    try:
        text = decode(data)
    except StudyError as error:
        raise invalid_rule(key, [fault.cause for fault in error.faults]) from error
    return read_rule(key, text.replace("\r\n", "\n").replace("\r", "\n"))


def read_rule_file(file: Path) -> Rule:
    """Raises StudyError."""
    try:
        data = file.read_bytes()
    except OSError as error:
        raise invalid_rule(file.stem, [say("It cannot be read: %(cause)s", cause=str(error.strerror))]) from error
    return decode_rule(file.stem, data)


_read_once = cache(read_rule_file)


def rule_keys() -> list[str]:
    return list(_files())


def get_rule(key: str) -> Rule:
    """A shipped one, or one in CFPWEB_RULES_DIR. Raises StudyError."""
    return _read_once(_files()[key])


def shipped_rule(key: str) -> Rule:
    return _read_once(shipped_files()[key])
