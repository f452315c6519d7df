"""What the enterprise still has to do, as several pages list it."""

from typing import Any

from cfpweb.accounts.models import User
from cfpweb.studies import completeness
from cfpweb.studies.doubts import Doubts
from cfpweb.studies.models import State, Study


def outstanding_work(study: Study, reader: User) -> dict[str, Any]:
    returned = None
    if study.state == State.RETURNED:
        returned = study.events.filter(kind="state", key="returned").first()
    table_states = completeness.table_states(study)
    gaps = [state for state in table_states if state.missing]
    return {
        "study": study,
        "table_states": table_states,
        "gaps": gaps,
        "unfinished": gaps[0].table if gaps else None,
        "undescribed": completeness.missing_descriptions(study),
        "questions": study.questions.filter(closed=False).select_related("asked_by", "answered_by"),
        "returned": returned,
        "doubts": Doubts(study, reader, may_follow=False),
    }
