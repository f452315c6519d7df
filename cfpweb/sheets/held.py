"""Holds a large plan from its preview to its import, so that the file is not read and checked twice.

Only this process has it. Where another one takes the import, or anything has changed, the plan is made again.
"""

from collections.abc import Mapping
from threading import Lock

from cfpweb.sheets.answers import SHOWN
from cfpweb.sheets.models import Upload
from cfpweb.sheets.plan import Plan
from cfpweb.studies.models import Study

FEWEST_ROWS = 500
MOST_PLANS = 2

_plans: dict[tuple[object, ...], Plan] = {}
_lock = Lock()


def _key(study: Study, upload: Upload, answers: Mapping[str, str], digest: str) -> tuple[object, ...]:
    deciding_answers = sorted((key, answer) for key, answer in answers.items() if key != SHOWN)
    return upload.pk, upload.at, study.revision, study.state, digest, tuple(deciding_answers)


def hold(plan: Plan, upload: Upload) -> None:
    if len(plan.changed) < FEWEST_ROWS or not plan.is_settled:
        return
    with _lock:
        _plans[_key(plan.study, upload, plan.reading.interview.answers, plan.digest)] = plan
        while len(_plans) > MOST_PLANS:
            oldest_key = next(iter(_plans))
            del _plans[oldest_key]


def take(study: Study, upload: Upload, answers: dict[str, str], digest: str) -> Plan | None:
    """Once only, since saving changes it."""
    with _lock:
        return _plans.pop(_key(study, upload, answers, digest), None)
