"""A result as a few lines for a terminal."""

from cfpweb.engine.numbers import percent, plain, significant
from cfpweb.engine.result import Result
from cfpweb.engine.schema import Study
from cfpweb.engine.text import Text, say
from cfpweb.engine.vocabulary import SEVERITIES


def summary(study: Study, result: Result, language: str) -> str:
    def row(label: Text, value: float, share: str = "") -> str:
        return f"{significant(value):>12} {share:>7}  {label.pick(language)}"

    unit = study.functional_unit
    rows = [f"{study.product.name}: kg CO2e / {plain(unit.amount)} {unit.unit}"]
    for key, stage in result.stages.items():
        rows.append(row(study.product_rule.stages[key].name, stage.footprint, percent(stage.share)))
    rows.append(row(say("Total"), result.total))
    if result.grid_mix_beside_total is not None:
        rows.append(row(say("With grid-mix electricity"), result.grid_mix_beside_total))
    if result.benefit_lines:
        rows.append(row(say("Benefits"), result.benefits))
        rows.append(row(say("Net of benefits"), result.net))
    rows.append(f"{say('Data-quality score').pick(language)}: {result.shown_quality or '—'}")
    if result.uncertainty:
        low = significant(result.uncertainty.p2_5)
        high = significant(result.uncertainty.p97_5)
        rows.append(f"{say('95% interval').pick(language)}: {low} – {high}")
    for finding in result.findings:
        level = say("Justified") if finding.justification else SEVERITIES[finding.severity]
        rows.append(f"[{level.pick(language)}] {finding.code} {finding.subject}: {finding.text.pick(language)}")
    return "\n".join(rows)
