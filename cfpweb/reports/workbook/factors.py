"""The workbook's emission factors, and the warming potentials behind them."""

from typing import Any

from django.utils.translation import gettext as _

from cfpweb.engine.schema import Factor
from cfpweb.engine.sources import reference
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.vocabulary import STATEMENTS
from cfpweb.language import local
from cfpweb.reports.content import MOLAR_RATIOS, Content, distinct
from cfpweb.reports.origins import NOT_FOSSIL
from cfpweb.reports.workbook.sheet import Cell, LiveFormula, Sheet


class GwpSheet:
    """A gas gets its row when a formula first needs it."""

    def __init__(self, content: Content, book: Any) -> None:
        self.gwp_set = content.rule.gwp_set
        columns = {
            "gas": (_("Gas"), 16),
            "gwp": (f"GWP100 ({self.gwp_set.key})", 16),
            "blend": (_("In the blend"), 14),
            "fraction": (_("Mass fraction"), 14),
            "note": (_("Source"), 50),
        }
        self.sheet = Sheet(book, "GWP", columns)
        self.addresses: dict[str, str] = {}

    def address(self, gas: str) -> str:
        if gas not in self.addresses:
            stand_in = self.gwp_set.stand_ins.get(gas)
            row = self.sheet.add(gas=gas, gwp=self._value(gas), note=stand_in.source if stand_in else None)
            self.addresses[gas] = self.sheet.address(row, "gwp")
        return self.addresses[gas]

    def _value(self, gas: str) -> Cell:
        if gas in MOLAR_RATIOS:
            whole_gas, _kg_per_kg = self.gwp_set.measure(gas)
            return LiveFormula(f"{self.address(whole_gas)}*{MOLAR_RATIOS[gas]}", self.gwp_set.weight(gas))
        if gas in self.gwp_set.parts:
            return self._add_blend(gas)
        return self.gwp_set.part_weight(gas)

    def _add_blend(self, blend: str) -> LiveFormula:
        """Adds a row for each part, and gives their sum."""
        fractions = self.gwp_set.parts[blend]
        # First, since a part may need a row of its own, and the blend's rows are to stand together.
        gwps = {part: LiveFormula(self.address(part), self.gwp_set.part_weight(part)) for part in fractions}
        addends = []
        for part, fraction in fractions.items():
            addends.append(self.sheet.product("gwp", "fraction"))
            self.sheet.add(gas=part, gwp=gwps[part], blend=blend, fraction=fraction)
        return LiveFormula("+".join(addends), self.gwp_set.weight(blend))


class FactorSheet:
    def __init__(self, content: Content, book: Any) -> None:
        self.content = content
        columns = {
            "name": (_("Emission factor"), 36),
            "per": (_("Unit"), 8),
            "value": (_("kg CO₂e per unit"), 14),
            "co2e": (_("Given as CO₂e"), 14),
            "ncv": (_("Calorific value (GJ)"), 12),
            "carbon": (_("Carbon content (t C/GJ)"), 12),
            "oxidation": (_("Oxidation rate"), 12),
            "is_biogenic": (_("Its CO₂ is biogenic (1 or 0)"), 12),
        }
        for gas in _gases_in_factors(content):
            columns[gas] = (f"{gas} (kg)", 12)
        for origin in NOT_FOSSIL:
            columns[origin] = (_("Of the CO₂e given: %(part)s") % {"part": local(STATEMENTS[origin])}, 16)
        columns["source"] = (_("Source"), 80)
        self.sheet = Sheet(book, _("Emission factors"), columns)
        self.gwps = GwpSheet(content, book)
        self.rows = {key: self._add(key) for key in content.result.factors}
        self.origin_parts = {key: self._origin_parts(key) for key in content.result.factors}

    def value(self, key: str) -> LiveFormula:
        return LiveFormula(self.sheet.address(self.rows[key], "value"), self.content.result.factors[key].value)

    def _add(self, key: str) -> int:
        factor = self.content.study.factors[key]
        sheet = self.sheet
        cells: dict[str, Cell] = {"name": self.content.factor_name(key), "per": factor.per, "co2e": factor.co2e}
        addends = []
        if factor.co2e is not None:
            addends.append(sheet.next_address("co2e"))
        if fuel := factor.fuel:
            cells |= {"ncv": fuel.ncv_gj, "carbon": fuel.carbon_t_per_gj, "oxidation": fuel.oxidation}
            cells["is_biogenic"] = 1 if fuel.biogenic else 0
            addends.append(f"{sheet.product('ncv', 'carbon', 'oxidation')}*44/12*1000")
        for written, mass in factor.gases.items():
            gas = self.content.rule.gwp_set.name(written)
            cells[gas] = mass
            addends.append(f"{sheet.next_address(gas)}*{self.gwps.address(gas)}")
        value = LiveFormula("+".join(addends), self.content.result.factors[key].value)
        return sheet.add(**cells, **_stated_parts(factor), value=value, source=local(reference(factor.citation)))

    def _origin_parts(self, key: str) -> dict[str, LiveFormula]:
        """The parts of the factor's value that may not be fossil."""
        factor = self.content.study.factors[key]
        row = self.rows[key]
        addends = {origin: [self.sheet.address(row, origin)] for origin in _stated_parts(factor)}
        if factor.fuel:
            biogenic_carbon = "*".join(
                self.sheet.address(row, column) for column in ("is_biogenic", "ncv", "carbon", "oxidation")
            )
            addends.setdefault("biogenic_emissions", []).append(f"{biogenic_carbon}*44/12*1000")
        values = factor_intensity(factor, self.content.rule.gwp_set).origins
        return {origin: LiveFormula("+".join(parts), values.get(origin, 0.0)) for origin, parts in addends.items()}


def _gases_in_factors(content: Content) -> list[str]:
    gases: list[str] = []
    for key in content.result.factors:
        gases.extend(content.rule.gwp_set.name(gas) for gas in content.study.factors[key].gases)
    return distinct(gases)


def _stated_parts(factor: Factor) -> dict[str, float]:
    return factor.origins.model_dump() if factor.origins else {}
