"""An issued footprint as a downstream study's factor. Nothing of its inventory goes with it."""

from math import fsum, isclose

from django.utils import timezone

from cfpweb.accounts.models import User
from cfpweb.engine import schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.factor import Origins
from cfpweb.engine.gate import gate_origins
from cfpweb.engine.numbers import plain
from cfpweb.engine.text import say
from cfpweb.issuing.models import IssuedReport, Offer
from cfpweb.studies import slots
from cfpweb.studies.duplicating import copy_rows
from cfpweb.studies.editing import Edit, editing
from cfpweb.studies.models import Study, StudyFactor
from cfpweb.studies.rights import may_manage, may_oversee, require_right


def _per_unit(study: schema.Study, cradle_to_gate: float) -> tuple[float, Origins | None]:
    """The figure, and its parts that are not fossil."""
    amount = study.functional_unit.amount
    parts = {origin: footprint / amount for origin, footprint in gate_origins(study).items()}
    co2e = cradle_to_gate / amount
    tolerance = 1e-9 * fsum(abs(part) for part in parts.values())
    if not isclose(fsum(parts.values()), co2e, abs_tol=tolerance):
        raise InvalidValueError(say("Its data no longer give the issued figure. Ask your administrator for an audit."))
    if parts["fossil"] < 0:
        cause = say(
            "A footprint whose fossil part is negative cannot be a factor. Here that part is %(value)s kg CO2e.",
            value=plain(parts["fossil"], 4),
        )
        raise InvalidValueError(cause)
    # A recycling credit can turn the sign of either. It then counts with the other, which keeps their sum.
    biogenic = (parts["biogenic_emissions"], parts["biogenic_removals"])
    origins = Origins(
        biogenic_emissions=fsum(part for part in biogenic if part > 0),
        biogenic_removals=fsum(part for part in biogenic if part < 0),
        land_use_change=parts["land_use_change"],
    )
    not_fossil = fsum(origins.model_dump().values())
    co2e = max(co2e, not_fossil)  # With no fossil part, rounding must not leave a negative one.
    if origins == Origins():
        return co2e, None
    return co2e, origins


def supplier_factor(report: IssuedReport) -> schema.Factor:
    """Cradle to gate, since the buyer counts delivery, use and disposal."""
    study, result = report.outcome()
    rule = study.product_rule
    stages_to_gate = [key for key in rule.default_boundary if rule.stages[key].to_gate]
    if any(key not in study.stages for key in stages_to_gate):
        raise InvalidValueError(say("Its boundary does not reach from cradle to gate, so it cannot be a factor."))
    co2e, origins = _per_unit(study, result.cradle_to_gate)
    return schema.Factor(
        name=str(report.facts["product"])[:1000],
        per=study.functional_unit.unit,
        co2e=co2e,
        origins=origins,
        scope="cradle_to_gate",
        citation=f"{study.organization.name}，{rule.report.title.pick(report.language)} {report.number}",
        quality=schema.FactorQuality(source="supplier", type="measured", year=study.period.end.year),
        gwp_basis=rule.gwp,
    )


def _factor_key(report: IssuedReport) -> str:
    """The same for all its versions."""
    return report.number.partition("-V")[0]


def write_offer(edit: Edit, report: IssuedReport, factor: schema.Factor, consent: str) -> Offer:
    study = edit.study
    key = _factor_key(report)
    held = study.factors.filter(key=key).first() or StudyFactor(study=study, key=key)
    held.data = schema.document(factor)
    edit.save(held)
    edit.log("offer", key, report.number, None, {"consent": consent})
    values = {"report": report, "consent": consent, "recorded_by": edit.by, "recorded_at": timezone.now()}
    saved, _is_new = study.offers.update_or_create(factor_key=key, defaults=values)
    return saved


def offer(report: IssuedReport, study: Study, consent: str, *, by: User) -> Offer:
    """It takes the place of an earlier version of the same report, wherever the study uses that."""
    require_right(may_oversee, by, report.study)
    require_right(may_manage, by, study)
    if not report.is_valid:
        raise InvalidValueError(say("Only a valid report can be offered."))
    factor = supplier_factor(report)
    slots.refuse_misfit(study, _factor_key(report), factor)
    with editing(study, by=by, right=may_manage) as edit:
        return write_offer(edit, report, factor, consent)


def copy_offers(original: Study, copy: Study) -> None:
    """Within the command that makes the copy, whose supplier factors rest on the same consent."""
    copy_rows(original.offers.all(), copy)
