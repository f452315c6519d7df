"""A study with its result, and the wording of the things that they name."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext as _

from cfpweb import language
from cfpweb.engine import Result, Study, vocabulary
from cfpweb.engine.numbers import plain, significant
from cfpweb.engine.result import Contributor, Datum, Finding, LineResult, Subject, Swing, TermResult
from cfpweb.engine.rules import OWN_CLAUSE, Rule
from cfpweb.engine.schema import FactorQuality, Line, LineQuality
from cfpweb.engine.units import ratio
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
MOST_NAMED = 6
# The engine's ratios for a gas that is stated as one of its elements, as a verifier knows them.
MOLAR_RATIOS = {"N2O-N": "44/28", "CO2-C": "44/12", "CH4-C": "16/12"}


class DrawnCoProduct(NamedTuple):
    """What one functional unit takes of a process's co-product."""

    name: str
    position: int  # In the allocation.
    drawn_kg: float
    made_kg: float
    share: float

    @property
    def scale(self) -> float:
        return self.drawn_kg / self.made_kg * self.share


def stage_colour(rule: Rule, key: str) -> str:
    name = rule.stages[key].colour or key
    if name in COLOURS:
        return COLOURS[name]
    palette = list(COLOURS.values())
    position = list(rule.stages).index(key)
    return palette[position % len(palette)]


def score(value: float | None) -> str:
    return NOTHING if value is None else f"{value:.1f}"


def signed(value: float | None) -> str:
    if value is None:
        return NOTHING
    if value > 0:
        return f"+{significant(value)}"
    return significant(value)


def measure(amount: float, unit: str, digits: int = 15) -> str:
    return f"{plain(amount, digits)} {unit}"


def _operand(value: float) -> str:
    """In brackets if it is negative."""
    return plain(value, 7) if value >= 0 else f"({plain(value, 7)})"


def stacked(texts: Iterable[str]) -> str:
    """One under another, leaving out the empty ones."""
    return "\n".join(text for text in texts if text)


def distinct(texts: Iterable[str]) -> list[str]:
    """In the order in which they first appear."""
    return list(dict.fromkeys(texts))


def short_list(names: Iterable[str]) -> str:
    """Names the first few, and counts the rest."""
    listed = list(names)
    if len(listed) <= MOST_NAMED:
        return language.join(listed)
    return language.join(listed[:MOST_NAMED]) + _(" and %(count)s more") % {"count": len(listed) - MOST_NAMED}


def quality_text(quality: LineQuality | FactorQuality | None) -> str:
    if quality is None:
        return _("Not stated")
    if isinstance(quality, LineQuality):
        source = vocabulary.LINE_SOURCES[quality.source]
        data_type = vocabulary.LINE_TYPES[quality.type]
    else:
        source = vocabulary.FACTOR_SOURCES[quality.source]
        data_type = vocabulary.FACTOR_TYPES[quality.type]
    return f"{local(source)} / {local(data_type)} / {quality.year}"


def clause_text(finding: Finding) -> str:
    return _("cfpweb's own check") if finding.clause == OWN_CLAUSE else finding.clause


class Content:
    def __init__(self, study: Study, result: Result) -> None:
        self.study = study
        self.result = result
        self.rule = study.product_rule
        self.lines = {line.id: line for _process, line in study.lines()}
        self.processes = {process.id: process for process in study.processes}
        self.process_of = {line.id: process for process, line in study.lines()}

    @cached_property
    def functional_unit(self) -> str:
        return measure(self.study.functional_unit.amount, self.study.functional_unit.unit)

    @property
    def product_mass(self) -> str:
        """Of one functional unit. Empty if it is not stated, or the unit is a mass itself."""
        functional_unit = self.study.functional_unit
        if functional_unit.conversion is None or ratio(functional_unit.unit, "kg") is not None:
            return ""
        return measure(functional_unit.amount * functional_unit.conversion.amount, functional_unit.conversion.unit, 10)

    @property
    def functional_unit_with_mass(self) -> str:
        if not self.product_mass:
            return self.functional_unit
        return _("%(unit)s (%(mass)s without packaging)") % {"unit": self.functional_unit, "mass": self.product_mass}

    @property
    def is_first_method(self) -> bool:
        """Issued reports keep their results, so what is said of the method must hold for that one too."""
        return self.result.method == 1

    @cached_property
    def electricity(self) -> list[Line]:
        """Inside the boundary, and not excluded."""
        counted = [self.lines[key] for key, line in self.result.lines.items() if line.counted]
        return [line for line in counted if line.role == "electricity"]

    @cached_property
    def certified(self) -> list[Line]:
        """The electricity that rests on certificates or a green tariff."""
        return [line for line in self.electricity if line.supply == "contract"]

    @property
    def grid_mix_total(self) -> float | None:
        """None while a certified line lacks its grid factor, since the engine leaves that line as it is."""
        if all(line.grid_factor for line in self.certified):
            return self.result.grid_mix_total
        return None

    @property
    def hides_score(self) -> bool:
        return self.result.quality is not None and self.result.shown_quality is None

    @cached_property
    def unit(self) -> str:
        """Of every footprint."""
        if self.study.functional_unit.amount == 1:
            return f"kg CO₂e/{self.study.functional_unit.unit}"
        return f"kg CO₂e/({self.functional_unit})"

    @property
    def standard(self) -> str:
        title = _("“%(title)s”") % {"title": local(self.rule.standard)}
        if self.rule.number:
            return f"{self.rule.number} {title}"
        return title

    @property
    def period(self) -> str:
        return _("%(start)s to %(end)s") % {"start": self.study.period.start, "end": self.study.period.end}

    @property
    def boundary(self) -> str:
        return language.join(map(self.stage_name, self.study.stages))

    def stage_name(self, key: str) -> str:
        return local(self.rule.stages[key].name)

    def colour(self, key: str) -> str:
        return stage_colour(self.rule, key)

    def factor_name(self, key: str) -> str:
        return self.study.factors[key].title(language.current())

    def line_label(self, key: str) -> str:
        """With its process, since most processes have a line called 电力."""
        return _("%(name)s (%(detail)s)") % {"name": self.lines[key].name, "detail": self.process_of[key].name}

    def line_result(self, key: str) -> LineResult:
        return self.result.lines.get(key) or self.result.benefit_lines[key]

    def findings(self, code: str) -> list[Finding]:
        return [finding for finding in self.result.findings if finding.code == code]

    def subject_name(self, about: Subject, key: str) -> str:
        match about:
            case "line":
                return self.line_label(key)
            case "process":
                return self.processes[key].name
            case "stage":
                return self.stage_name(key)
        return _("Whole study")

    def is_primary(self, line: Line) -> bool:
        return line.is_primary and self.study.is_measured(line)

    def drawn_co_products(self, key: str) -> list[DrawnCoProduct]:
        allocation = self.processes[key].allocation
        co_products = []
        for name, drawn_kg in self.result.processes[key].co_products.items():
            assert allocation is not None, "only an allocation has co-products"
            position = allocation.position(name) or 0
            made_kg = allocation.products[position].mass or 0.0
            share = allocation.share(allocation.by, position) or 0.0
            co_products.append(DrawnCoProduct(name, position, drawn_kg, made_kg, share))
        return co_products

    def datum_name(self, datum: Swing | Contributor) -> str:
        match datum.kind:
            case "factor":
                return _("Factor: %(name)s") % {"name": self.factor_name(datum.subject)}
            case "output":
                return _("Output: %(name)s") % {"name": self.processes[datum.subject].name}
            case "distance":
                return _("Distance: %(name)s") % {"name": self.line_label(datum.subject)}
        return _("Amount: %(name)s") % {"name": self.line_label(datum.subject)}

    def weakest_text(self, datum: Datum | None) -> str:
        """Names the datum that holds a score down, with its marks."""
        if datum is None or datum.score == 5:
            return NOTHING
        name = self.lines[datum.line].name
        if datum.factor:
            name = _("Factor: %(name)s") % {"name": self.factor_name(datum.factor)}
        if datum.marks is None:
            return _("%(name)s: 1.0, as no quality is stated") % {"name": name}
        source, data_type, age = datum.marks
        values = {"name": name, "score": score(datum.score), "source": source, "type": data_type, "age": age}
        return _("%(name)s: %(score)s (source %(source)s, type %(type)s, age %(age)s)") % values

    def entered_amount(self, line: Line) -> str:
        amount, unit = line.quantity
        if usage := line.usage:
            hours = f"{plain(usage.hours_per_year)} h/a × {plain(usage.years)} a"
            return f"{plain(usage.power_kw)} kW × {hours} = {measure(amount, unit, 10)}"
        if conversion := line.conversion:
            return f"{measure(amount, unit)} × {measure(conversion.amount, conversion.unit)}/{line.unit}"
        return measure(amount, unit)

    def term_name(self, line: Line, term: TermResult) -> str:
        """What a term multiplies by."""
        if term.factor:
            name = self.factor_name(term.factor)
        elif term.gas:
            name = f"GWP {term.gas}"
        else:
            name = _("Carbon stored")
        if term.kind == "recycling":
            name = _("Recycling credit: %(name)s") % {"name": name}
        if term.entry is not None:
            return f"{line.mix[term.entry].name}: {name}"
        if line.mix and term.kind in ("factor", "leg"):
            return _("The rest: %(name)s") % {"name": name}
        return name

    def arithmetic(self, key: str, term: TermResult) -> str:
        """Quantity × value × weight × scale, without the last two where they are 1."""
        operands = [self._quantity_operand(key, term), self._value_operand(self.lines[key], term)]
        if term.weight != 1:
            operands.append(_operand(term.weight))
        scale = self.result.processes[self.process_of[key].id].scale
        if scale != 1:
            operands.append(plain(scale, 7))
        return " × ".join(operands)

    def _quantity_operand(self, key: str, term: TermResult) -> str:
        line = self.lines[key]
        quantity = measure(term.quantity, term.unit, 7)
        if term.distance_km is not None:
            mass = self.result.lines[key].mass_kg or 0.0
            return f"{quantity} ({measure(mass, 'kg', 7)} × {measure(term.distance_km, 'km')})"
        if line.content:
            return f"{quantity} ({measure(term.quantity / line.content, term.unit, 7)} × {plain(line.content)})"
        return quantity

    def _value_operand(self, line: Line, term: TermResult) -> str:
        if term.kind == "storage":
            return f"{plain(line.carbon_fraction or 0.0)} × {plain(line.retained or 0.0)} × 44/12"
        if term.gas in MOLAR_RATIOS:
            gas, _kg_per_kg = self.rule.gwp_set.measure(term.gas)
            return f"{MOLAR_RATIOS[term.gas]} × {plain(self.rule.gwp_set.weight(gas))}"
        return _operand(term.value)

    def scaling(self, key: str) -> str:
        """How a process's lines are brought to the functional unit."""
        process = self.processes[key]
        result = self.result.processes[key]
        steps = []
        if process.output and result.need is not None:
            need = measure(result.need, process.output.unit, 7)
            output = measure(process.output.amount, process.output.unit)
            steps.append(_("need %(need)s ÷ output %(output)s") % {"need": need, "output": output})
        if process.allocation:
            steps.append(_("allocation share %(share)s") % {"share": plain(result.allocation_share, 7)})
        if not steps:
            return _("entered per functional unit")
        addends = [" × ".join(steps)]
        for co_product in self.drawn_co_products(key):
            values = {
                "name": co_product.name,
                "drawn": plain(co_product.drawn_kg, 7),
                "made": plain(co_product.made_kg),
                "share": plain(co_product.share, 7),
            }
            addends.append(_("need of “%(name)s” %(drawn)s kg ÷ %(made)s kg made × its share %(share)s") % values)
        return f"{' + '.join(addends)} = {plain(result.scale, 7)}"
