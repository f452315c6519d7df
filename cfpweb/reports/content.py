"""A study with its result, and the wording of the things that they name."""

from functools import cached_property

from django.utils.translation import gettext as _

from cfpweb import language
from cfpweb.engine import Result, Study
from cfpweb.engine import vocabulary as words
from cfpweb.engine.numbers import plain, significant
from cfpweb.engine.result import Contributor, Datum, Finding, Swing, TermResult
from cfpweb.engine.rules import OWN_CLAUSE, Rule
from cfpweb.engine.schema import FactorQuality, Line, LineQuality
from cfpweb.language import local

COLOURS = {
    "raw_materials": "#2a8572",
    "transport": "#d39a22",
    "production": "#3466ad",
    "distribution": "#8860b2",
    "use": "#cf6040",
    "end_of_life": "#6b7a86",
}
NOTHING = "—"


def stage_colour(rule: Rule, key: str) -> str:
    by_position = list(COLOURS.values())[list(rule.stages).index(key) % len(COLOURS)]
    return COLOURS.get(rule.stages[key].colour or key, by_position)


def score(value: float | None) -> str:
    return NOTHING if value is None else f"{value:.1f}"


def signed(value: float | None) -> str:
    return NOTHING if value is None else ("+" if value > 0 else "") + significant(value)


def measure(amount: float, unit: str, digits: int = 15) -> str:
    return f"{plain(amount, digits)} {unit}"


def quality_text(quality: LineQuality | FactorQuality | None) -> str:
    if quality is None:
        return _("Not stated")
    own = isinstance(quality, LineQuality)
    sources, types = (words.LINE_SOURCES, words.LINE_TYPES) if own else (words.FACTOR_SOURCES, words.FACTOR_TYPES)
    return f"{local(sources[quality.source])} / {local(types[quality.type])} / {quality.year}"


def clause_text(finding: Finding) -> str:
    return _("cfpweb's own check") if finding.clause == OWN_CLAUSE else finding.clause


class Content:
    def __init__(self, study: Study, result: Result) -> None:
        self.study, self.result, self.rule = study, result, study.product_rule
        self.lines = {line.id: line for _process, line in study.lines()}
        self.processes = {process.id: process for process in study.processes}
        self.owners = {line.id: process for process, line in study.lines()}

    @cached_property
    def functional_unit(self) -> str:
        return measure(self.study.functional_unit.amount, self.study.functional_unit.unit)

    @cached_property
    def unit(self) -> str:
        """Of every footprint."""
        per = self.study.functional_unit
        return f"kg CO₂e/{per.unit}" if per.amount == 1 else f"kg CO₂e/({self.functional_unit})"

    @property
    def standard(self) -> str:
        return " ".join(filter(None, [self.rule.number, _("“%(title)s”") % {"title": local(self.rule.standard)}]))

    @property
    def period(self) -> str:
        return _("%(start)s to %(end)s") % {"start": self.study.period.start, "end": self.study.period.end}

    @property
    def boundary(self) -> str:
        return language.join(map(self.stage, self.study.stages))

    def stage(self, key: str) -> str:
        return local(self.rule.stages[key].name)

    def colour(self, key: str) -> str:
        return stage_colour(self.rule, key)

    def factor(self, key: str) -> str:
        return self.study.factors[key].title(language.current())

    def line(self, key: str) -> str:
        """With its process, since most processes have a line called 电力."""
        return _("%(name)s (%(detail)s)") % {"name": self.lines[key].name, "detail": self.owners[key].name}

    def datum(self, datum: Swing | Contributor) -> str:
        match datum.kind:
            case "factor":
                return _("Factor: %(name)s") % {"name": self.factor(datum.subject)}
            case "output":
                return _("Output: %(name)s") % {"name": self.processes[datum.subject].name}
            case "distance":
                return _("Distance: %(name)s") % {"name": self.line(datum.subject)}
        return _("Amount: %(name)s") % {"name": self.line(datum.subject)}

    def weakest(self, datum: Datum | None) -> str:
        if datum is None or datum.score == 5:
            return NOTHING
        name = self.lines[datum.line].name
        if datum.factor:
            name = _("Factor: %(name)s") % {"name": self.factor(datum.factor)}
        if datum.marks is None:
            return _("%(name)s: 1.0, as no quality is stated") % {"name": name}
        marks = dict(zip(("source", "type", "age"), datum.marks, strict=True))
        values = {"name": name, "score": score(datum.score), **marks}
        return _("%(name)s: %(score)s (source %(source)s, type %(type)s, age %(age)s)") % values

    def amount(self, line: Line) -> str:
        """As entered."""
        if usage := line.usage:
            hours = f"{plain(usage.hours_per_year)} h/a × {plain(usage.years)} a"
            return f"{plain(usage.power_kw)} kW × {hours} = {measure(*line.quantity, 10)}"
        each = f" × {measure(line.conversion.amount, line.conversion.unit)}/{line.unit}" if line.conversion else ""
        return measure(*line.quantity) + each

    def term(self, line: Line, term: TermResult) -> str:
        """What a term multiplies by."""
        name = self.factor(term.factor) if term.factor else f"GWP {term.gas}" if term.gas else _("Carbon stored")
        if term.kind == "recycling":
            name = _("Recycling credit: %(name)s") % {"name": name}
        return name if term.entry is None else f"{line.mix[term.entry].name}: {name}"

    def arithmetic(self, key: str, term: TermResult) -> str:
        line, owner = self.lines[key], self.owners[key]
        steps = [measure(term.quantity, term.unit, 7), plain(term.value, 7)]
        if term.distance_km is not None:
            mass = self.result.lines[key].mass_kg or 0.0
            steps[0] = f"{steps[0]} ({measure(mass, 'kg', 7)} × {measure(term.distance_km, 'km')})"
        if term.kind == "storage":
            steps[1:] = [plain(line.carbon_fraction or 0.0), plain(line.retained or 0.0), "44/12"]
        if term.weight != 1:
            steps.append(plain(term.weight, 7) if term.weight >= 0 else f"({plain(term.weight, 7)})")
        if (scale := self.result.processes[owner.id].scale) != 1:
            steps.append(plain(scale, 7))
        return " × ".join(steps)

    def scaling(self, key: str) -> str:
        """How a process's lines are brought to the functional unit."""
        output, result = self.processes[key].output, self.result.processes[key]
        steps = []
        if output and result.need is not None:
            steps.append(
                _("need %(need)s ÷ output %(output)s")
                % {"need": measure(result.need, output.unit, 7), "output": measure(output.amount, output.unit)}
            )
        if self.processes[key].allocation:
            steps.append(_("allocation share %(share)s") % {"share": plain(result.allocation_share, 7)})
        return f"{' × '.join(steps)} = {plain(result.scale, 7)}" if steps else _("entered per functional unit")
