"""The findings about what has been entered so far, while the study may still be far from calculable."""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache

from cfpweb import engine
from cfpweb.accounts.models import User
from cfpweb.engine import checks, schema
from cfpweb.engine.result import Finding
from cfpweb.studies import checking
from cfpweb.studies.documents import line_document, process_document, scope_document
from cfpweb.studies.models import AWAITS_AMOUNT, Line, Study, UnitProcess


def _settled(process: UnitProcess) -> schema.Process | None:
    """None while its output or allocation is awaited."""
    if process.lacks_output or process.awaits_choice:
        return None
    parsed, _problems = checking.validate(schema.Process, process_document(process))
    if parsed is None or any(checks.process_problems(parsed, process.study.product_rule)):
        return None
    return parsed


def _unscaled(process: UnitProcess) -> schema.Process:
    """Nothing asks for its output, so its rows are only checked in themselves, as for a distance or a twin."""
    output = schema.Output(amount=1, unit="批")
    return schema.Process(
        id=process.key,
        name=process.name,
        stage=process.stage,
        output=output,
        excluded=process.excluded or None,
        lines=[],
    )


def _line(line: Line, process: UnitProcess, names: checks.Names) -> schema.Line | None:
    document = line_document(line, process.sheet)
    if line.supplier and names.processes[line.supplier.key] is None:
        del document["from"]
        document.pop("product", None)
    parsed, _problems = checking.validate(schema.Line, document)
    if parsed is None or any(checks.line_problems(parsed, names)):
        return None
    return parsed


def _so_far(study: Study) -> tuple[engine.Study, set[str]]:
    """Without the rows that cannot be read yet; and the processes whose rows cannot be scaled yet."""
    lines = defaultdict(list)
    for line in study.lines.exclude(AWAITS_AMOUNT).select_related("supplier"):
        lines[line.process_id].append(line)
    processes = list(study.processes.select_related("sheet"))
    settled = {process.key: _settled(process) for process in processes}
    product = study.descriptions.get("product", {}) | {"name": study.product.name}
    names = {"product": product, "justifications": study.justifications}
    entered = schema.Study.model_validate(checking.EMPTY_STUDY | scope_document(study) | names)
    entered.product_rule = study.product_rule
    entered.factors = checking.study_factors(study)
    known, pending = checks.Names(study.product_rule, entered.factors, settled), set()
    for process in processes:
        parsed = settled[process.key] or _unscaled(process)
        parsed.lines = [read for line in lines[process.pk] if (read := _line(line, process, known))]
        entered.processes.append(parsed)
        if parsed.lines and settled[process.key] is None:
            pending.add(process.key)
    return entered, pending


def _is_premature(finding: Finding, pending: set[str]) -> bool:
    if finding.about == "study":
        return bool(pending)
    return finding.about == "process" and finding.subject in pending


@lru_cache(maxsize=500)
def _screened(study_id: int, revision: int, edited_at: datetime, *, hides_footprints: bool) -> tuple[Finding, ...]:
    """The revision and its time only tell one state of the study from another."""
    study = Study.objects.with_rule().select_related("product").defer("photo").get(pk=study_id)
    entered, pending = _so_far(study)
    try:
        findings = engine.screen(entered, hides_footprints=hides_footprints)
    except engine.StudyError:
        return ()  # Such as a loop that cannot run. The calculation names it, and nothing is issued without one.
    return tuple(finding for finding in findings if finding.blocks and not _is_premature(finding, pending))


def open_findings(study: Study, reader: User) -> tuple[Finding, ...]:
    """A clerk is shown no footprint before it is issued."""
    revision, edited_at = Study.objects.values_list("revision", "edited_at").get(pk=study.pk)
    return _screened(study.pk, revision, edited_at, hides_footprints=not reader.can_review)
