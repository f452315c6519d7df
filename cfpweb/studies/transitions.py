"""Every way in which a study's state can change."""

from typing import NamedTuple

from cfpweb.studies.models import State


class TransitionError(Exception):
    """The study is in no state from which this step leads."""


class Transition(NamedTuple):
    key: str  # In the history.
    sources: tuple[State, ...]
    target: State


SUBMIT = Transition("submitted", (State.COLLECTING, State.RETURNED), State.SUBMITTED)
RETURN = Transition("returned", (State.COLLECTING, State.SUBMITTED, State.APPROVED), State.RETURNED)
APPROVE = Transition("approved", (State.COLLECTING, State.SUBMITTED, State.RETURNED), State.APPROVED)
UNAPPROVE = Transition("unapproved", (State.APPROVED,), State.SUBMITTED)
ISSUE = Transition("issued", (State.APPROVED,), State.ISSUED)
SUPERSEDE = Transition("superseded", (State.ISSUED,), State.SUPERSEDED)
WITHDRAW = Transition("withdrawn", (State.ISSUED,), State.WITHDRAWN)
