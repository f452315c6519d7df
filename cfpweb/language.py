"""Joins the engine's two-language texts to Django's active language."""

from collections.abc import Iterable, Mapping

from django.utils.translation import get_language

from cfpweb.engine.text import Text

DJANGO_CODES = {"zh": "zh-hans", "en": "en"}


def current() -> str:
    return "zh" if (get_language() or "").startswith("zh") else "en"


def local(text: Text | str) -> str:
    return text if isinstance(text, str) else text.pick(current())


def choices(labels: Mapping[str, Text], blank: str | None = None) -> list[tuple[str, str]]:
    return ([] if blank is None else [("", blank)]) + [(key, local(text)) for key, text in labels.items()]


def join(items: Iterable[str]) -> str:
    return ("、" if current() == "zh" else ", ").join(items)


def sentences(items: Iterable[str]) -> str:
    return ("" if current() == "zh" else " ").join(filter(None, items))
