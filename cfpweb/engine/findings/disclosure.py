"""Findings about what the report must say and the study does not yet."""

from collections.abc import Iterator

from cfpweb.engine.descriptions import FIELDS, GROUPS
from cfpweb.engine.findings.base import Calculated, Checker, Hit
from cfpweb.engine.inventory import Item
from cfpweb.engine.opinions import reads_as_failed
from cfpweb.engine.rules import Check, Rule
from cfpweb.engine.text import listed, say
from cfpweb.engine.vocabulary import TOPICS


def empty_section(calculated: Calculated, check: Check) -> Iterator[Hit]:
    required = calculated.inventory.rule.report.required
    empty = calculated.study.unfilled(path for path in FIELDS if path in required)
    groups = []
    for group, (title, _model) in GROUPS.items():
        labels = [FIELDS[path].label for path in empty if path.startswith(f"{group}.")]
        if labels:
            groups.append(say("%(group)s (%(fields)s)", group=title, fields=listed(labels)))
    if groups:
        yield Hit("study", "study", say("Fill in what the report requires: %(groups)s.", groups=listed(groups)))


def unverified(calculated: Calculated, check: Check) -> Iterator[Hit]:
    paths = [path for path in FIELDS if path.startswith("verification.")]
    paths.remove("verification.outcome")  # Earlier records have none.
    empty = [FIELDS[path].label for path in calculated.study.unfilled(paths)]
    if empty:
        text = say("The rule requires third-party verification. Record its %(fields)s.", fields=listed(empty))
        yield Hit("study", "study", text)


def verification_doubtful(calculated: Calculated, check: Check) -> Iterator[Hit]:
    """For a record that came in a file, or from before outcomes were asked for."""
    record = calculated.study.verification
    if record.outcome != "failed" and reads_as_failed(record.opinion):
        text = say(
            "The verifier's opinion reads as a failure, but no failure is recorded. Record the outcome, or say why "
            "the verification passed."
        )
        yield Hit("study", "study", text, (record.outcome, record.opinion))


def verification_failed(calculated: Calculated, check: Check) -> Iterator[Hit]:
    if calculated.study.verification.outcome == "failed":
        yield Hit("study", "study", say("The verification failed. Mend what it found, and have it verified again."))


def secondary_unexplained(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        line = item.line
        if not line.is_primary and not line.note.strip():
            text = say(
                "“%(name)s” is not measured on site. Write in its note where it comes from, and why it is used.",
                name=line.name,
            )
            yield Hit("line", line.id, text, line.quantity)


def gap_undisclosed(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for item in calculated.counted():
        if item.line.filled and not item.line.note.strip():
            text = say("“%(name)s” fills a data gap. Write in its note how it was derived.", name=item.line.name)
            yield Hit("line", item.line.id, text, item.line.quantity)


def allocation_grounds(calculated: Calculated, check: Check) -> Iterator[Hit]:
    for process, _ in calculated.processes():
        if process.allocation and process.allocation.by == "value" and not process.allocation.grounds.strip():
            text = say(
                "“%(name)s” is allocated by value. Give the grounds, and say why no physical basis fits.",
                name=process.name,
            )
            yield Hit("process", process.id, text, process.share)


def _has_a_category_column(item: Item, rule: Rule) -> bool:
    """In its process's table, or in any table if the process names none."""
    named_table = rule.table(item.process.table)
    tables = [named_table] if named_table else rule.tables
    for table in tables:
        section = table.section_for(item.line.flow)
        if section and "category" in section.columns:
            return True
    return False


def category_missing(calculated: Calculated, check: Check) -> Iterator[Hit]:
    rule = calculated.inventory.rule
    if not rule.categories:
        return
    for item in calculated.counted():
        line = item.line
        if not line.category and _has_a_category_column(item, rule):
            text = say("Choose the %(label)s of “%(name)s”.", label=rule.categories.label, name=line.name)
            yield Hit("line", line.id, text)


def stale_text(calculated: Calculated, check: Check) -> Iterator[Hit]:
    edits = calculated.study.interpretation.items()
    stale = [TOPICS[topic] for topic, edit in edits if edit.basis not in (None, calculated.result.basis)]
    if stale:
        text = say(
            "The result has changed since this was edited: %(topics)s. Read it again, and save or reset it.",
            topics=listed(stale),
        )
        yield Hit("study", "study", text, calculated.result.basis)


CHECKS: dict[str, Checker] = {
    "empty-section": empty_section,
    "unverified": unverified,
    "verification-doubtful": verification_doubtful,
    "verification-failed": verification_failed,
    "secondary-unexplained": secondary_unexplained,
    "gap-undisclosed": gap_undisclosed,
    "allocation-grounds": allocation_grounds,
    "category-missing": category_missing,
    "stale-text": stale_text,
}
