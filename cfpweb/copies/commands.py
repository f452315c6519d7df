"""Making the copies."""

from cfpweb.accounts.models import User
from cfpweb.engine.units import counts_things, ratio
from cfpweb.issuing.offers import copy_offers
from cfpweb.studies import allocation
from cfpweb.studies.commands.clients import product_of
from cfpweb.studies.documents import Document, fill_scope
from cfpweb.studies.duplicating import duplicate
from cfpweb.studies.editing import editing, log_start
from cfpweb.studies.models import AWAITS_CHOICE, Product, Sheet, Study, UnitProcess
from cfpweb.studies.presets import first_descriptions
from cfpweb.studies.rescaling import UnitChange, rescale
from cfpweb.studies.rights import may_manage, may_oversee


def copy_study(original: Study, label: str, *, by: User) -> Study:
    """A what-if copy."""
    with editing(original, by=by, right=may_oversee) as edit:
        study = duplicate(edit)
        study.label = label
        study.is_variant = True
        study.save(update_fields=["label", "is_variant"])
        copy_offers(original, study)
        log_start(study, "copied", by=by, original=original)
    return study


def _clear_measurements(sheet: Sheet, study: Study) -> None:
    """So that none is ever counted for the new period. A scenario keeps its amounts."""
    sheet.prepared_by = ""
    sheet.prepared_on = None
    sheet.period = None
    sheet.done = False
    sheet.default_quality["year"] = study.period_end.year
    sheet.save()
    lines = study.lines.filter(process__sheet=sheet)
    lines.update(previous=None, months={}, source=None)
    if sheet.table.estimated:
        return
    lines.update(amount=None, quality={}, note="", filled=False)
    for process in sheet.processes.all():
        process.output.pop("amount", None)
        if process.allocation:
            process.allocation["products"] = [{"name": product["name"]} for product in process.products]
        process.save()


def _adapt_process(process: UnitProcess, former: Product, product: Product) -> None:
    """Takes from a process what only held for the former product."""
    former_names = allocation.names_of(former)
    output_name = process.output.get("name", "")
    is_the_product = process.use == UnitProcess.Use.UNIT or output_name in former_names
    if process.allocation:
        # A name that both products have, as two models of one kettle do, does not tell them apart.
        position = allocation.position_named(process.products, allocation.names_of(product) - former_names)
        if position is None:
            process.allocation[AWAITS_CHOICE] = True
        else:
            process.allocation.pop(AWAITS_CHOICE, None)
            process.allocation = allocation.with_first(process.allocation, position)
            is_the_product = True
        process.output.pop("amount", None)
    if is_the_product and process.output:
        process.output.pop("conversion", None)
        process.output["name"] = product.name
    process.save()


def _clear_former_mass(study: Study, unit: str) -> None:
    """A scenario may ship or scrap “1 台 of 38 kg”."""
    scenarios = [table.key for table in study.product_rule.tables if table.estimated]
    lines = study.lines.filter(process__sheet__key__in=scenarios, kind__in=["transport", "waste"])
    converted = lines.filter(conversion__isnull=False).exclude(unit="")
    counting_the_product = []
    for pk, line_unit in converted.values_list("pk", "unit"):
        if ratio(line_unit, unit) and counts_things(line_unit):
            counting_the_product.append(pk)
    lines.filter(pk__in=counting_the_product).update(conversion=None)


def _start_afresh(study: Study, product: Product, scope: Document, due: str | None) -> None:
    """Takes from a copy what was written about the original's figures."""
    study.product = product
    study.due = due
    study.label = ""
    study.is_variant = False
    study.justifications = []
    study.interpretation = {}
    fill_scope(study, scope | {"rule": study.rule})
    fresh, _photo = first_descriptions(product)
    study.descriptions["assessor"] = fresh["assessor"]
    study.descriptions["report"] = study.descriptions.get("report", {}) | fresh["report"]


def _adapt_to_another_product(study: Study, original: Study, *, has_own_mass: bool) -> None:
    study.descriptions["product"] = {}
    study.photo = ""
    is_same_mass = study.functional_unit.get("conversion") == original.functional_unit.get("conversion")
    if is_same_mass and not has_own_mass:
        study.functional_unit = study.unit_quantity
    for process in study.processes.all():
        _adapt_process(process, original.product, study.product)
    _clear_former_mass(study, original.functional_unit["unit"])


def carry_over(
    original: Study,
    scope: Document,
    *,
    by: User,
    product_name: str,
    model: str,
    due: str | None = None,
    has_own_mass: bool = False,
    unit_change: UnitChange | None = None,
) -> Study:
    """Keeps structure and factors. Another product takes the original's mass only with `has_own_mass`."""
    with editing(original, by=by, right=may_oversee) as edit:
        study = duplicate(edit)
        copy_offers(original, study)
        _start_afresh(study, product_of(original.product.enterprise, product_name, model), scope, due)
        for sheet in study.sheets.all():
            _clear_measurements(sheet, study)
        if study.period_start != original.period_start or study.period_end != original.period_end:
            study.lines.update(instrument="")  # Certificates are retired for one period.
        if study.product_id != original.product_id:
            _adapt_to_another_product(study, original, has_own_mass=has_own_mass)
        study.save()
        log_start(study, "copied", by=by, original=original)
        if unit_change:
            with editing(study, by=by, right=may_manage) as edit_of_copy:
                rescale(edit_of_copy, unit_change)
    return study
