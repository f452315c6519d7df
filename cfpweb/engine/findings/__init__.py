"""Checks a result against its product rule. The rule says which checks apply, and how gravely."""

import hashlib
import json

from cfpweb.engine.errors import Fault, StudyError
from cfpweb.engine.findings import cutoff, data, disclosure, factors, scope
from cfpweb.engine.findings.base import Case, Checker
from cfpweb.engine.result import Finding
from cfpweb.engine.text import say
from cfpweb.engine.vocabulary import SEVERITIES

CHECKS: dict[str, Checker] = factors.CHECKS | cutoff.CHECKS | scope.CHECKS | data.CHECKS | disclosure.CHECKS

__all__ = ["CHECKS", "Case", "digest", "review"]


def digest(figures: object) -> str:
    # Rounded, so that another processor's last digit does not void a justification.
    steady = json.loads(json.dumps(figures, default=str), parse_float=lambda text: f"{float(text):.9g}")
    return hashlib.sha256(json.dumps(steady, sort_keys=True).encode()).hexdigest()[:16]


def review(case: Case, language: str) -> list[Finding]:
    written = {(each.code, each.subject): each for each in case.study.justifications}
    findings = []
    for code, check in case.inventory.rule.findings.items():
        if code not in CHECKS:
            raise StudyError([Fault(say("The rule names an unknown finding “%(code)s”.", code=code), "rule")])
        for hit in CHECKS[code](case, check):
            finding = Finding(
                code=code,
                subject=hit.subject,
                about=hit.about,
                severity=check.severity,
                clause=check.clause,
                message=hit.text.pick(language),
                text=hit.text,
                lines=[item.line.id for item in hit.causes],
                basis=digest(hit.figures),
            )
            if check.severity == "warning" and (answer := written.get((code, hit.subject))):
                if answer.basis in (None, finding.basis):
                    finding.justification = answer.text
                else:
                    finding.lapsed = answer.text
            findings.append(finding)
    return sorted(findings, key=lambda finding: list(SEVERITIES).index(finding.severity))
