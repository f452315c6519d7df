"""The findings about what has been entered so far, while the study may still be far from calculable."""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache

from cfpweb import engine
from cfpweb.accounts.models import User
from cfpweb.engine import checks, schema
from cfpweb.engine.result import Finding
from cfpweb.studies import checking
from cfpweb.studies.documents import line_document, scope_document
from cfpweb.studies.models import AWAITS_AMOUNT, Line, Study, UnitProcess


def _settled(process: UnitProcess) -> schema.Process | None:
    """None while its output or allocation is awaited."""
    if process.lacks_output or process.awaits_choice:
        return None
    parsed = checking.parsed_process(process)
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


def _readable_line(line: Line, process: UnitProcess, names: checks.Names) -> schema.Line | None:
    document = line_document(line, process.sheet)
    if line.supplier and names.processes[line.supplier.key] is None:
        del document["from"]
        document.pop("product", None)
    parsed, _problems = checking.validate(schema.Line, document)
    if parsed is None or any(checks.line_problems(parsed, names)):
        return None
    return parsed


def _without_processes(study: Study) -> engine.Study:
    product = study.descriptions.get("product", {}) | {"name": study.product.name}
    texts = {"product": product, "justifications": study.justifications}
    entered = schema.Study.model_validate(checking.EMPTY_STUDY | scope_document(study) | texts)
    entered.product_rule = study.product_rule
    entered.factors = checking.study_factors(study)
    return entered


def _entered_so_far(study: Study) -> tuple[engine.Study, set[str]]:
    """Without the rows that cannot be read yet; and the processes whose rows cannot be scaled yet."""
    lines_by_process = defaultdict(list)
    for line in study.lines.exclude(AWAITS_AMOUNT).select_related("supplier"):
        lines_by_process[line.process_id].append(line)
    processes = list(study.processes.select_related("sheet"))
    settled = {process.key: _settled(process) for process in processes}
    entered = _without_processes(study)
    names = checks.Names(study.product_rule, entered.factors, settled)
    pending = set()
    for process in processes:
        readable_lines = []
        for line in lines_by_process[process.pk]:
            parsed_line = _readable_line(line, process, names)
            if parsed_line:
                readable_lines.append(parsed_line)
        parsed = settled[process.key] or _unscaled(process)
        parsed.lines = readable_lines
        entered.processes.append(parsed)
        if readable_lines and settled[process.key] is None:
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
    entered, pending = _entered_so_far(study)
    try:
        findings = engine.screen(entered, hides_footprints=hides_footprints)
    except engine.StudyError:
        return ()  # Such as a loop that cannot run. The calculation names it, and nothing is issued without one.
    return tuple(finding for finding in findings if finding.blocks and not _is_premature(finding, pending))


def open_findings(study: Study, reader: User) -> tuple[Finding, ...]:
    """A clerk is shown no footprint before it is issued."""
    revision, edited_at = Study.objects.values_list("revision", "edited_at").get(pk=study.pk)
    return _screened(study.pk, revision, edited_at, hides_footprints=not reader.can_review)
