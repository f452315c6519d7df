"""Writes to a study. Each is one transaction, and marks the result out of date."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from itertools import count

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from cfpweb.accounts.models import Firm
from cfpweb.engine import rules
from cfpweb.engine.descriptions import GROUPS
from cfpweb.engine.units import ratio
from cfpweb.language import local
from cfpweb.studies.documents import Document
from cfpweb.studies.models import Line, Product, Sheet, Study, StudyFactor, UnitProcess

NAMED_ELSEWHERE = {"organization.name", "product.name", "product.model"}
SCOPE_FIELDS = ["functional_unit", "period_start", "period_end", "new_product", "assessment_year", "boundary"]


def touch(studies: QuerySet[Study]) -> None:
    studies.update(revision=F("revision") + 1, edited_at=timezone.now())


@contextmanager
def editing(study: Study) -> Iterator[None]:
    """Raising the revision first also makes one study's writers take turns."""
    with transaction.atomic():
        touch(Study.objects.filter(pk=study.pk))
        yield


def free_key(stem: str, taken: Iterable[str]) -> str:
    used = set(taken)
    return next(key for n in count(1) if (key := f"{stem[:180]}-{n}") not in used)


def find_product(firm: Firm, enterprise_name: str, name: str, model: str) -> Product:
    enterprise = firm.enterprises.filter(name=enterprise_name).first() or firm.enterprises.create(name=enterprise_name)
    products = enterprise.products
    return products.filter(name=name, model=model).first() or products.create(name=name, model=model)


def set_scope(study: Study, document: Document) -> None:
    study.rule, study.functional_unit = document["rule"], document["functional_unit"]
    study.period_start, study.period_end = (date.fromisoformat(document["period"][key]) for key in ("start", "end"))
    study.new_product, study.assessment_year = document.get("new_product", False), document["assessment_year"]
    study.boundary = document.get("boundary")


def set_descriptions(study: Study, document: Document) -> None:
    """Sets the groups that the document has."""
    for group in GROUPS.keys() & document.keys():
        own = {key: value for key, value in document[group].items() if f"{group}.{key}" not in NAMED_ELSEWHERE}
        if group == "product":
            study.photo = own.pop("photo", "")
        study.descriptions[group] = own


def describe(study: Study, group: str, values: Document) -> None:
    with editing(study):
        study.refresh_from_db(fields=["descriptions", "photo"])  # Another group may have just been saved.
        set_descriptions(study, {group: values})
        study.save(update_fields=["descriptions", "photo"])


def default_quality(study: Study, table: rules.Table) -> Document:
    source, kind = ("other", "estimated") if table.estimated else ("site", "measured")
    return {"source": source, "type": kind, "year": study.period_end.year}


def new_process(sheet: Sheet, *, preset: bool = False) -> UnitProcess:
    """Unsaved, as its table starts one."""
    table, study = sheet.table, sheet.study
    process = UnitProcess(study=study, sheet=sheet, name=local(table.process), stage=table.stage, preset=preset)
    process.key = free_key(table.key, study.processes.values_list("key", flat=True))
    if made := table.output:
        unit = study.functional_unit["unit"]
        if made.unit and (not made.final or ratio(made.unit, unit)):
            unit = made.unit
        process.totals, process.use = True, UnitProcess.Use.UNIT if made.final else UnitProcess.Use.LINKED
        process.output = {"name": local(made.name) if made.name else study.product.name, "unit": unit}
    return process


def add_missing_tables(study: Study) -> None:
    """Gives each of the rule's tables a header, and a process to type into."""
    for table in study.product_rule.tables:
        defaults = {"default_quality": default_quality(study, table)}
        sheet, _ = study.sheets.get_or_create(key=table.key, defaults=defaults)
        if not sheet.processes.exists():
            new_process(sheet, preset=True).save()


@transaction.atomic
def create_study(product: Product, scope: Document) -> Study:
    """What is known of the firm, the enterprise and the product is taken from their latest studies."""
    study = Study(product=product)
    set_scope(study, scope)
    firm = product.enterprise.firm
    study.descriptions = {"assessor": {"name": firm.name}}
    for group, known in [
        ("assessor", Study.objects.filter(product__enterprise__firm=firm, descriptions__assessor__name=firm.name)),
        ("organization", Study.objects.filter(product__enterprise=product.enterprise)),
        ("product", product.studies.all()),
    ]:
        if latest := known.first():
            study.descriptions[group] = latest.descriptions.get(group, {})
            study.photo = latest.photo if group == "product" else ""
    study.save()
    add_missing_tables(study)
    return study


def change_scope(study: Study, scope: Document) -> None:
    with editing(study):
        year = study.period_end.year
        set_scope(study, scope)
        study.save(update_fields=SCOPE_FIELDS)
        for sheet in study.sheets.filter(default_quality__year=year):  # They were following the period.
            sheet.default_quality["year"] = study.period_end.year
            sheet.save()


def save_line(line: Line) -> None:
    with editing(line.study):
        if line.pk is None:
            line.key = free_key(line.process.key, line.study.lines.values_list("key", flat=True))
        line.save()


def save_part(part: Sheet | UnitProcess | StudyFactor) -> None:
    with editing(part.study):
        part.save()
        if isinstance(part, UnitProcess):  # It may have left a table empty.
            add_missing_tables(part.study)


def delete_part(part: Line | UnitProcess | StudyFactor) -> None:
    """Raises RestrictedError for a process that another draws on."""
    with editing(part.study):
        part.delete()
        if isinstance(part, UnitProcess):
            add_missing_tables(part.study)
