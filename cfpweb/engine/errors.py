"""Why a study cannot be calculated."""

from collections.abc import Iterable
from dataclasses import dataclass

from cfpweb.engine.text import Text, say

Problem = tuple[str, Text]  # The dotted key at fault, and the cause.


class InvalidValueError(ValueError):
    """One value is wrong. Whoever catches this knows its place."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


@dataclass(frozen=True)
class Fault:
    cause: Text
    key: str = ""  # Dotted, from the line, process or factor if one is named, else from the top.
    line: str = ""
    process: str = ""
    factor: str = ""
    name: str = ""  # What the user calls that line, process or factor.

    @property
    def place(self) -> Text:
        name = f" ({self.name})" if self.name else ""
        if self.line:
            return say("Line %(id)s", id=self.line + name)
        if self.process:
            return say("Process %(id)s", id=self.process + name)
        if self.factor:
            return say("Factor %(id)s", id=self.factor + name)
        return say("Study file")

    def describe(self, language: str = "en") -> str:
        place = self.place.pick(language)
        if self.key:
            place += f", {self.key}"
        return f"{place}: {self.cause.pick(language)}"


class StudyError(Exception):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(dict.fromkeys(faults))
        super().__init__("\n".join(fault.describe() for fault in self.faults))
