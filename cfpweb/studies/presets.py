"""What a study starts with: its rule's empty tables, and the descriptions that are known already."""

from dateutil.relativedelta import relativedelta
from django.utils import timezone

from cfpweb.engine import rules
from cfpweb.engine.units import ratio
from cfpweb.language import local
from cfpweb.studies.documents import Document
from cfpweb.studies.keys import next_key
from cfpweb.studies.models import Product, Sheet, Study, UnitProcess


def default_quality(study: Study, table: rules.Table) -> Document:
    if table.estimated:
        return {"source": "other", "type": "estimated", "year": study.period_end.year}
    return {"source": "site", "type": "measured", "year": study.period_end.year}


def _output_unit(study: Study, output: rules.TableOutput) -> str:
    """The table's own, unless the functional unit could not be drawn from a final output in it."""
    study_unit = study.functional_unit["unit"]
    if not output.unit:
        return study_unit
    if output.final and not ratio(output.unit, study_unit):
        return study_unit
    return output.unit


def new_process(sheet: Sheet, *, preset: bool = False) -> UnitProcess:
    """Unsaved, as its table starts one."""
    table = sheet.table
    study = sheet.study
    process = UnitProcess(study=study, sheet=sheet, name=local(table.process), stage=table.stage, preset=preset)
    process.key = next_key(study, "process", table.key)
    if table.output:
        process.totals = True
        process.use = UnitProcess.Use.UNIT if table.output.final else UnitProcess.Use.LINKED
        name = local(table.output.name) if table.output.name else study.product.name
        process.output = {"name": name, "unit": _output_unit(study, table.output)}
    return process


def add_missing_tables(study: Study) -> None:
    """Gives each of the rule's tables a header, and a process to type into."""
    keys_with_a_process = set(study.processes.values_list("sheet__key", flat=True))
    for table in study.product_rule.tables:
        if table.key not in keys_with_a_process:
            defaults = {"default_quality": default_quality(study, table)}
            sheet, _is_new = study.sheets.get_or_create(key=table.key, defaults=defaults)
            new_process(sheet, preset=True).save()


def first_descriptions(product: Product) -> tuple[Document, str]:
    """A new study's descriptions and photo: the firm's own, and those of the enterprise's latest studies."""
    valid_until = timezone.localdate() + relativedelta(years=1)  # A proposal; issuing settles it.
    descriptions = {"assessor": product.enterprise.firm.assessor, "report": {"valid_until": str(valid_until)}}
    enterprises_latest = Study.objects.filter(product__enterprise=product.enterprise).first()
    if enterprises_latest:
        descriptions["organization"] = enterprises_latest.descriptions.get("organization", {})
    products_latest = product.studies.first()
    if products_latest is None:
        return descriptions, ""
    descriptions["product"] = products_latest.descriptions.get("product", {})
    return descriptions, products_latest.photo
