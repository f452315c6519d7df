"""A verifier who accepts an invitation to a study."""

from typing import Any

from django.dispatch import receiver

from cfpweb.accounts.commands import verifier_joined
from cfpweb.accounts.models import User
from cfpweb.studies.editing import editing_unasked
from cfpweb.studies.models import Study


@receiver(verifier_joined)
def add_verifier(study_id: int, verifier: User, **_signal: Any) -> None:
    study = Study.objects.locked().get(pk=study_id)
    with editing_unasked(study, credited_to=verifier) as edit:
        study.verifiers.add(verifier)
        edit.log("assignment", "", "", {}, {"verifiers": [verifier.username]})
