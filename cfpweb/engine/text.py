"""Text in both languages, so that one stored result serves every reader."""

import gettext
from collections.abc import Iterable
from functools import cache

from pydantic import BaseModel, ConfigDict

from cfpweb import paths


class Text(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    zh: str
    en: str

    def pick(self, language: str) -> str:
        return self.zh if language.startswith("zh") else self.en


@cache
def _chinese() -> gettext.NullTranslations:
    return gettext.translation("django", paths.LOCALE, ["zh_Hans"], fallback=True)


def say(message: str, /, **values: object) -> Text:
    """Translate a message and fill its %(name)s places."""
    zh = _chinese().gettext(message)
    en = message
    if values:
        zh %= {key: value.zh if isinstance(value, Text) else value for key, value in values.items()}
        en %= {key: value.en if isinstance(value, Text) else value for key, value in values.items()}
    return Text(zh=zh, en=en)


def listed(items: Iterable[Text]) -> Text:
    texts = list(items)
    return Text(zh="、".join(text.zh for text in texts), en=", ".join(text.en for text in texts))


def sentences(items: Iterable[Text]) -> Text:
    texts = list(items)
    return Text(zh="".join(text.zh for text in texts), en=" ".join(text.en for text in texts))
