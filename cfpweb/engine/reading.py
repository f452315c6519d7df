"""Reads a study file, and names all its faults at once.

Each factor, process and line is validated apart, so that one bad part hides nothing in the others.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from pydantic import ValidationError

from cfpweb.engine import checks, limits
from cfpweb.engine.decoding import load_json
from cfpweb.engine.errors import Fault, Problem, StudyError
from cfpweb.engine.memory import collector_paused
from cfpweb.engine.problems import schema_problems
from cfpweb.engine.rules import Rule, get_rule, rule_keys
from cfpweb.engine.schema import Factor, Line, Process, Study
from cfpweb.engine.text import say
from cfpweb.engine.values import Part

P = TypeVar("P", bound=Part)


def read_study(raw: bytes, rule: Rule | None = None) -> Study:
    """A given rule stands in for the installed one that the file names."""
    data, faults = load_json(raw)
    return _Reader(faults, rule).read(data)


def parse_study(data: Any, rule: Rule | None = None) -> Study:
    return _Reader([], rule).read(data)


def _get(part: Any, key: str, kind: type) -> Any:
    """A value from a part that may be malformed; an empty one of that type if it is."""
    value = part.get(key) if isinstance(part, dict) else None
    return value if isinstance(value, kind) else kind()


def _emptied(part: Any, children: dict[str, type]) -> Any:
    """The part without the children that are validated apart."""
    if not isinstance(part, dict):
        return part
    emptied = dict(part)
    for key, kind in children.items():
        if isinstance(part.get(key), kind):
            emptied[key] = kind()
    return emptied


def _place(kind: str, part: Any, position: str) -> dict[str, str]:
    return {kind: _get(part, "id", str).strip() or position, "name": _get(part, "name", str)[:60]}


def _refuse_oversize(data: Any) -> None:
    processes = _get(data, "processes", list)
    limits.refuse_over(len(processes), limits.MAX_PROCESSES, say("processes"))
    line_count = sum(len(_get(process, "lines", list)) for process in processes)
    limits.refuse_over(line_count, limits.MAX_LINES, say("lines"))
    limits.refuse_over(len(_get(data, "factors", dict)), limits.MAX_FACTORS, say("factors"))
    limits.refuse_deep(data)


class _Reader:
    def __init__(self, faults: list[Fault], rule: Rule | None = None) -> None:
        self.faults = faults
        self.given_rule = rule

    def add(self, problems: Iterable[Problem], place: dict[str, str]) -> None:
        self.faults += [Fault(cause, key, **place) for key, cause in problems]

    def validate(self, model: type[P], data: Any, place: dict[str, str]) -> P | None:
        try:
            return model.model_validate(data)
        except ValidationError as error:
            self.add(schema_problems(error), place)
            return None

    @collector_paused()
    def read(self, data: Any) -> Study:
        _refuse_oversize(data)
        study = self.validate(Study, _emptied(data, {"factors": dict, "processes": list}), {})
        rule = self.find_rule(data)
        if rule:
            self.check_header(data, rule)
        factors = {key: self.read_factor(key, part, rule) for key, part in _get(data, "factors", dict).items()}

        parts = _get(data, "processes", list)
        processes = [self.read_process(part, f"#{number}", rule) for number, part in enumerate(parts, 1)]
        by_id = {_get(part, "id", str): process for part, process in zip(parts, processes, strict=True)}
        names = checks.Names(rule, factors, by_id) if rule else None
        for number, (part, process) in enumerate(zip(parts, processes, strict=True), 1):
            lines = self.read_lines(part, f"#{number}", names)
            if process:
                process.lines.extend(lines)

        self.faults += _duplicate_id_faults(parts)
        self.faults += _unused_output_faults(parts)
        if self.faults or study is None or rule is None:
            raise StudyError(self.faults)
        study.product_rule = rule
        study.factors = {key: factor for key, factor in factors.items() if factor}
        study.processes = [process for process in processes if process]
        return study

    def find_rule(self, data: Any) -> Rule | None:
        if self.given_rule:
            return self.given_rule
        key = _get(data, "rule", str)
        known = rule_keys()
        if key in known:
            return get_rule(key)
        if key.strip():
            cause = say("Unknown rule “%(rule)s”. There are: %(known)s.", rule=key, known=", ".join(known))
            self.add([("rule", cause)], {})
        return None

    def check_header(self, data: Any, rule: Rule) -> None:
        for stage in _get(data, "boundary", list):
            self.add(checks.stage_problems("boundary", stage, rule), {})
        for table in _get(data, "tables", dict):
            self.add(checks.table_problems("tables", table, rule), {})
        justifications = _get(data, "justifications", list)
        justified = {(_get(part, "code", str), _get(part, "subject", str)) for part in justifications}
        if len(justified) < len(justifications):
            self.add([("justifications", say("One finding has two justifications: keep only one."))], {})

    def read_factor(self, key: str, part: Any, rule: Rule | None) -> Factor | None:
        place = {"factor": key[:200], "name": _get(part, "name", str)[:60]}
        if not key.strip() or len(key) > 200 or not key.isprintable():
            self.add([("", say("A factor's key must be 1 to 200 printable characters."))], place)
        factor = self.validate(Factor, part, place)
        if factor and rule:
            self.add(checks.factor_problems(factor, rule), place)
        return factor

    def read_process(self, part: Any, position: str, rule: Rule | None) -> Process | None:
        place = _place("process", part, position)
        process = self.validate(Process, _emptied(part, {"lines": list}), place)
        if process and rule:
            self.add(checks.process_problems(process, rule), place)
        return process

    def read_lines(self, process_part: Any, process_position: str, names: checks.Names | None) -> list[Line]:
        """Those of a process that fit the schema."""
        owner = _place("process", process_part, process_position)["process"]
        lines = []
        for number, part in enumerate(_get(process_part, "lines", list), 1):
            line = self.read_line(part, f"{owner} #{number}", names)
            if line:
                lines.append(line)
        return lines

    def read_line(self, part: Any, position: str, names: checks.Names | None) -> Line | None:
        place = _place("line", part, position)
        line = self.validate(Line, part, place)
        if isinstance(part, dict) and "supplier" in part:  # Pydantic passes over an aliased field's own name.
            self.add([("supplier", say("Unknown key “%(key)s”. Check its spelling.", key="supplier"))], place)
        if line and names:
            self.add(checks.line_problems(line, names), place)
        return line


def _all_lines(processes: list[Any]) -> Iterator[Any]:
    for process in processes:
        yield from _get(process, "lines", list)


def _duplicate_id_faults(processes: list[Any]) -> Iterator[Fault]:
    for kind, parts in (("process", processes), ("line", _all_lines(processes))):
        for key, count in Counter(_get(part, "id", str) for part in parts).items():
            if key and count > 1:
                cause = say("Duplicate id: it is used %(count)s times.", count=count)
                yield Fault(cause, "id", **{kind: key})


def _unused_output_faults(processes: list[Any]) -> Iterator[Fault]:
    suppliers = {_get(line, "from", str) for line in _all_lines(processes)}
    for number, part in enumerate(processes, 1):
        if not _get(part, "output", dict):
            continue
        if part.get("demand") is None and _get(part, "id", str) not in suppliers:
            cause = say("Nothing uses its output. Give its demand per functional unit, or link a line to this process.")
            yield Fault(cause, "demand", **_place("process", part, f"#{number}"))
