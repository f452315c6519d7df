"""Checks a result against its product rule. The rule says which checks apply, and how gravely."""

import hashlib
import json

from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.findings import (
    allocation,
    amounts,
    carbon,
    cutoff,
    data,
    disclosure,
    energy,
    entries,
    factors,
    masses,
    scope,
)
from cfpweb.engine.findings.base import Calculated, Checker, Entered, EntryChecker, Hit
from cfpweb.engine.result import Finding
from cfpweb.engine.rules import Check, Rule
from cfpweb.engine.schema import Study
from cfpweb.engine.text import say
from cfpweb.engine.vocabulary import SEVERITIES

# Those about what a clerk enters and can mend.
ENTRY_CHECKS: dict[str, EntryChecker] = entries.CHECKS | allocation.CHECKS | masses.CHECKS | amounts.CHECKS
CHECKS: dict[str, Checker] = {
    **factors.CHECKS,
    **cutoff.CHECKS,
    **scope.CHECKS,
    **data.CHECKS,
    **disclosure.CHECKS,
    **energy.CHECKS,
    **carbon.CHECKS,
    **ENTRY_CHECKS,
}
# These guard against a wrong number, so they apply under a rule that does not list them.
UNDER_EVERY_RULE = {
    "verification-failed": Check(severity="error"),
    "verification-doubtful": Check(severity="warning"),
    "implausible-amount": Check(severity="warning"),
    "mass-balance": Check(severity="warning"),
    "duplicate-line": Check(severity="warning"),
    "allocation-mismatch": Check(severity="warning"),
    "gas-not-counted": Check(severity="warning"),
    "pollutant-is-a-gas": Check(severity="warning"),
    "gas-mismatch": Check(severity="warning"),
    "gas-counted-twice": Check(severity="warning"),
    "mix-incomplete": Check(severity="warning"),
    "electricity-claim": Check(severity="warning"),
    "energy-scope": Check(severity="warning"),
    "offset-counted": Check(severity="warning"),
    "uptake-unreleased": Check(severity="warning"),
    "balance-unchecked": Check(severity="note"),
}

__all__ = ["CHECKS", "Calculated", "Entered", "digest", "review", "review_entries"]


def digest(figures: object) -> str:
    # Rounded, so that another processor's last digit does not void a justification.
    rounded = json.loads(json.dumps(figures, default=str), parse_float=lambda text: f"{float(text):.9g}")
    return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:16]


def _checks_of(rule: Rule) -> dict[str, Check]:
    for code in rule.findings:
        if code not in CHECKS:
            raise StudyError([Fault(say("The rule names an unknown finding “%(code)s”.", code=code), "rule")])
    return UNDER_EVERY_RULE | rule.findings


def _finding(code: str, check: Check, hit: Hit, language: str) -> Finding:
    return Finding(
        code=code,
        subject=hit.subject,
        about=hit.about,
        severity="note" if hit.is_note else check.severity,
        clause=check.clause,
        message=hit.text.pick(language),
        text=hit.text,
        lines=[item.line.id for item in hit.causes],
        basis=digest(hit.figures),
    )


def _attach_justifications(findings: list[Finding], study: Study) -> None:
    justifications = {(entry.code, entry.subject): entry for entry in study.justifications}
    for finding in findings:
        justification = justifications.get((finding.code, finding.subject))
        if justification is None or finding.severity != "warning":
            continue
        if justification.basis in (None, finding.basis):
            finding.justification = justification.text
        else:
            finding.lapsed = justification.text


def _gravest_first(findings: list[Finding]) -> list[Finding]:
    severities = list(SEVERITIES)
    return sorted(findings, key=lambda finding: severities.index(finding.severity))


def review(calculated: Calculated, language: str) -> list[Finding]:
    findings = []
    for code, check in _checks_of(calculated.inventory.rule).items():
        for hit in CHECKS[code](calculated, check):
            findings.append(_finding(code, check, hit, language))
    _attach_justifications(findings, calculated.study)
    return _gravest_first(findings)


def review_entries(entered: Entered, language: str) -> list[Finding]:
    findings = []
    for code, check in _checks_of(entered.inventory.rule).items():
        if code not in ENTRY_CHECKS:
            continue
        for hit in ENTRY_CHECKS[code](entered, check):
            findings.append(_finding(code, check, hit, language))
    _attach_justifications(findings, entered.study)
    return _gravest_first(findings)
