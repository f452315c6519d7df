"""A study's way from collecting to approval, and the questions asked on the way."""

from cfpweb.accounts.models import User
from cfpweb.review.models import Question
from cfpweb.studies import transitions
from cfpweb.studies.editing import editing
from cfpweb.studies.models import Line, State, Study
from cfpweb.studies.rights import may_answer, may_enter, may_manage, may_verify
from cfpweb.studies.seen import refuse_unseen_text, require_seen


def submit(study: Study, *, by: User) -> None:
    with editing(study, by=by, right=may_enter) as edit:
        edit.move(transitions.SUBMIT)


def approve(study: Study, *, by: User, seen: int | None) -> None:
    """`seen` is the `latest_change` that the approver had before them. Raises UnseenChangeError."""
    with editing(study, by=by, right=may_manage) as edit:
        require_seen(study, seen)
        if study.state != State.APPROVED:  # As it is after a double click.
            edit.move(transitions.APPROVE)


def return_to_enterprise(study: Study, note: str, *, by: User) -> None:
    with editing(study, by=by, right=may_manage) as edit:
        if study.state != State.RETURNED:  # As it is after a double click.
            edit.move(transitions.RETURN, note)


def ask(line: Line, text: str, *, by: User) -> Question:
    with editing(line.study, by=by, right=may_verify) as edit:
        edit.log("question", line.key, line.name, None, {"question": text})
        return line.study.questions.create(line=line.key, line_name=line.name, text=text, asked_by=by)


def answer(question: Question, text: str, *, by: User, version: str | None = None) -> None:
    """`version` is that of the answer which the writer had before them. Raises UnseenChangeError."""
    with editing(question.study, by=by, right=may_answer) as edit:
        question.refresh_from_db(fields=["answer", "answered_by"])
        refuse_unseen_text(question.answer, text, version)
        edit.log("answer", question.line, question.line_name, {"answer": question.answer}, {"answer": text})
        question.answer = text
        question.answered_by = by
        question.save(update_fields=["answer", "answered_by"])


def close(question: Question, *, by: User) -> None:
    with editing(question.study, by=by, right=may_verify) as edit:
        edit.log("closed", question.line, question.line_name, None, {"question": question.text})
        question.closed = True
        question.save(update_fields=["closed"])
