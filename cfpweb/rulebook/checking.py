"""What a rule must get right beyond its shape, and whether it still fits the studies that follow it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import yaml
from django.db.models import QuerySet

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.findings import CHECKS
from cfpweb.engine.layout import OTHER
from cfpweb.engine.rules import YAML_LOADER, Chapter, Rule, Section, Table, at_key, not_one_of
from cfpweb.engine.text import Text, say
from cfpweb.engine.units import dimension
from cfpweb.engine.values import storable
from cfpweb.reports.content import COLOURS
from cfpweb.reports.parts import PARTS
from cfpweb.studies.models import Line, Sheet, Study, UnitProcess

_NEEDED_COLUMNS = ("name", "amount", "unit")
_SHEET_NAME_LENGTH = 30
_KEY = re.compile(r"\w[\w.()（）-]{0,99}")


def key_problem(key: str) -> Text | None:
    """A key stands in addresses and file names."""
    if _KEY.fullmatch(key):
        return None
    return say("“%(key)s” cannot be a key. Use up to 100 letters, digits, dots and hyphens.", key=key[:100])


def _repetitions(keys: Iterable[str]) -> Iterator[Text]:
    for key, count in Counter(keys).items():
        if count > 1:
            yield say("The key “%(key)s” is used more than once.", key=key)


def _key_problems(keys: list[str]) -> Iterator[Text]:
    for key in keys:
        if problem := key_problem(key):
            yield problem
    yield from _repetitions(key[:_SHEET_NAME_LENGTH].upper() for key in keys)  # As Excel tells its sheets apart.


def _unit_problems(unit: str) -> Iterator[Text]:
    if not unit:
        return
    try:
        dimension(unit)
    except InvalidValueError as error:
        yield error.text


def _section_problems(section: Section, rule: Rule) -> Iterator[Text]:
    needed = list(_NEEDED_COLUMNS)
    if "mode" in section.columns or "distance" in section.columns:
        needed += ["mode", "distance"]
    missing = [column for column in needed if column not in section.columns]
    if missing:
        yield say("It lacks these columns: %(names)s.", names=", ".join(missing))
    if section.key == OTHER.key:
        yield say("The key “%(key)s” is taken by the rows that fit no section. Choose another.", key=section.key)
    if not section.flows:
        yield say("It needs at least one flow.")
    if "category" in section.columns and rule.categories is None:
        yield say("It has a category column, but the rule lists no categories.")
    for row in section.rows:
        yield from _unit_problems(row.unit)
        if row.gas and not rule.gwp_set.find(row.gas):
            yield say("Unknown gas “%(gas)s”.", gas=row.gas)


def _table_problems(table: Table, rule: Rule) -> Iterator[Text]:
    place = f"tables.{table.key}"
    for problem in _key_problems([section.key for section in table.sections]):
        yield at_key(place, problem)
    for problem in _unit_problems(table.output.unit if table.output else ""):
        yield at_key(f"{place}.output.unit", problem)
    for section in table.sections:
        for problem in _section_problems(section, rule):
            yield at_key(f"{place}.{section.key}", problem)


def _part_names(chapters: list[Chapter]) -> Iterator[str]:
    for chapter in chapters:
        yield from chapter.parts
        yield from _part_names(chapter.sections)


def _nodes(text: str) -> Iterator[yaml.Node]:
    """Each once, however many aliases lead to it."""
    waiting = [yaml.compose(text, YAML_LOADER)]
    visited = set()
    while waiting:
        node = waiting.pop()
        if node is None or node in visited:
            continue
        visited.add(node)
        yield node
        if isinstance(node, yaml.SequenceNode):
            waiting += node.value
        elif isinstance(node, yaml.MappingNode):
            waiting += [value for _key, value in node.value]


def _node_problems(node: yaml.Node) -> Iterator[Text]:
    """What reading the file passes over in silence."""
    if isinstance(node, yaml.ScalarNode):
        try:
            storable(node.value)
        except InvalidValueError as error:
            yield error.text
    elif isinstance(node, yaml.MappingNode):
        yield from _repetitions(str(key.value) for key, _value in node.value)
        if any(key.value in ("zh", "en") and not str(value.value).strip() for key, value in node.value):
            yield say("This must not be empty.")


def rule_problems(rule: Rule) -> Iterator[Text]:
    """Each would otherwise show only later, on a table's page or in a report."""
    for node in _nodes(rule.text):
        for problem in _node_problems(node):
            yield say("Line %(line)s: %(cause)s", line=node.start_mark.line + 1, cause=problem)
    for key, stage in rule.stages.items():
        if stage.colour and stage.colour not in COLOURS:
            yield at_key(f"stages.{key}.colour", not_one_of(stage.colour, COLOURS))
    if not rule.default_boundary:
        yield at_key("stages", say("It needs at least one stage that is not optional."))
    if not rule.tables:
        yield at_key("tables", say("It needs at least one table."))
    if not rule.report.chapters:
        yield at_key("report.chapters", say("It needs at least one chapter."))
    if rule.sensitive_share is not None and not 0 < rule.sensitive_share < 1:
        yield at_key("sensitive_share", say("Give a share between 0 and 1, such as 0.1 for a tenth."))
    for problem in _unit_problems(rule.unit):
        yield at_key("unit", problem)
    for problem in _key_problems(list(rule.stages)):
        yield at_key("stages", problem)
    for problem in _key_problems([table.key for table in rule.tables]):
        yield at_key("tables", problem)
    for table in rule.tables:
        yield from _table_problems(table, rule)
    for code in rule.findings:
        if code not in CHECKS:
            yield say("The rule names an unknown finding “%(code)s”.", code=code)
    for name in _part_names(rule.report.chapters):
        if name not in PARTS:
            yield say("The rule names an unknown report part “%(part)s”.", part=name)


def _stages_in_use(studies: QuerySet[Study]) -> set[str]:
    stages = set(UnitProcess.objects.filter(study__in=studies).values_list("stage", flat=True))
    for boundary in studies.values_list("boundary", flat=True):
        stages.update(boundary or [])
    for stage, legs, mix in Line.objects.filter(study__in=studies).values_list("stage", "transport", "mix"):
        stages.add(stage)
        for entry in mix:
            legs += entry.get("transport") or []
        stages.update(leg.get("stage", "") for leg in legs)
    return stages - {""}


def misfits(rule: Rule, studies: QuerySet[Study]) -> Iterator[Text]:
    """What these studies have entered data under, and this text of their rule lacks."""
    tables = set(Sheet.objects.filter(study__in=studies).values_list("key", flat=True))
    categories = set(Line.objects.filter(study__in=studies).exclude(category="").values_list("category", flat=True))
    lacking = {
        "tables": tables - set(rule.tables_by_key),
        "stages": _stages_in_use(studies) - set(rule.stages),
        "categories": categories - set(rule.category_names),
    }
    for place, keys in lacking.items():
        if keys:
            yield at_key(place, say("Studies use these keys, so keep them: %(keys)s.", keys=", ".join(sorted(keys))))
