"""What the reader cannot settle alone: its questions, its refusals, and the user's answers to both."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.text import Text, say

SKIP = "skip"
COUNT = "count"
MOST_CELLS = 6  # That one question names.
T = TypeVar("T")


class Spot(NamedTuple):
    """A cell of the file, counted from 0."""

    sheet: int
    row: int
    column: int


class Remark(NamedTuple):
    cell: str
    text: Text
    about: str = ""
    spot: Spot | None = None
    row_key: str = ""  # Under which its row can be skipped or counted.


class Choice(NamedTuple):
    value: str
    label: Text


@dataclass
class Question:
    key: str
    cells: list[str]
    text: Text
    choices: Sequence[Choice] = ()
    example: str = ""  # Of a typed answer. Without one, only the choices answer it.
    answer: str = ""
    error: Text | None = None

    @property
    def is_open(self) -> bool:
        return not self.answer or self.error is not None

    @property
    def in_full(self) -> Text:
        """With its choices, for where there is no form."""
        zh = "；".join(f"[{choice.value}] {choice.label.zh}" for choice in self.choices)
        en = "; ".join(f"[{choice.value}] {choice.label.en}" for choice in self.choices)
        text = self.error or self.text
        return Text(zh=f"{text.zh} {zh}".strip(), en=f"{text.en} {en}".strip())


def as_written(text: str) -> Text:
    return Text(zh=text, en=text)


def leave_out() -> Choice:
    return Choice(SKIP, say("Leave it out"))


@dataclass
class Interview:
    answers: Mapping[str, str]
    questions: dict[str, Question] = field(default_factory=dict)  # The answered ones too, so they can be changed.
    refusals: list[Remark] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)

    def choose(self, key: str, cells: list[str], text: Text, choices: Sequence[Choice]) -> str:
        """The value of the chosen one, or "" while the question is open."""
        if key not in self.questions:
            answer = self.answers.get(key, "")
            if answer not in [choice.value for choice in choices]:
                answer = ""
            self.questions[key] = Question(key, cells[:MOST_CELLS], text, choices, answer=answer)
        return self.questions[key].answer

    def type_in(self, question: Question, read: Callable[[str], T]) -> T | None:
        """`read` gets a chosen value too, and raises InvalidValueError for an answer that will not do."""
        question = self.questions.setdefault(question.key, question)
        question.cells = question.cells[:MOST_CELLS]
        question.answer = self.answers.get(question.key, question.answer).strip()
        if not question.answer:
            return None
        try:
            return read(question.answer)
        except InvalidValueError as error:
            question.error = error.text
            return None

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions.values() if question.is_open]
