"""An issued footprint as a downstream study's factor. Nothing of its inventory goes with it."""

from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import say
from cfpweb.issuing.models import IssuedReport, Offer
from cfpweb.studies import changes, services, slots
from cfpweb.studies.models import Study, StudyFactor


def supplier_factor(report: IssuedReport) -> schema.Factor:
    """Cradle to gate, since the buyer counts delivery, use and disposal."""
    study, result = report.outcome()
    rule, unit = study.product_rule, study.functional_unit
    if not report.is_valid:
        raise InvalidValueError(say("Only a valid report can be offered."))
    if any(rule.stages[key].to_gate and key not in study.stages for key in rule.default_boundary):
        raise InvalidValueError(say("Its boundary does not reach from cradle to gate, so it cannot be a factor."))
    if result.cradle_to_gate < 0:
        raise InvalidValueError(say("A negative footprint cannot be a factor."))
    return schema.Factor(
        name=str(report.facts["product"])[:1000],
        per=unit.unit,
        co2e=result.cradle_to_gate / unit.amount,
        scope="cradle_to_gate",
        citation=f"{study.organization.name}，{rule.report.title.pick(report.language)} {report.number}",
        quality=schema.FactorQuality(source="supplier", type="measured", year=study.period.end.year),
        gwp_basis=rule.gwp,
    )


def offer(report: IssuedReport, study: Study, consent: str) -> Offer:
    """It takes the place of an earlier version of the same report, wherever the study uses that."""
    assert study.editor is not None
    factor, base = supplier_factor(report), report.number.partition("-V")[0]
    with changes.editing(study):
        earlier = study.offers.filter(factor_key=base).first()
        stored = study.factors.filter(key=base).first() or StudyFactor(study=study, key=base)
        for cause in slots.misfits(study, base, factor):
            raise InvalidValueError(cause)
        stored.data = schema.document(factor)
        services.save_part(stored)
        made = Offer(
            pk=earlier.pk if earlier else None,
            report=report,
            study=study,
            factor_key=base,
            consent=consent,
            recorded_by=study.editor,
        )
        made.save()
        changes.log(study, "offer", base, report.number, None, {"consent": consent})
        return made
