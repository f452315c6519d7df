"""Joins the engine's two-language texts to Django's active language."""

from collections.abc import Iterable, Mapping

from django.utils.translation import get_language

from cfpweb.engine.text import Text

DJANGO_CODES = {"zh": "zh-hans", "en": "en"}


def current() -> str:
    django_code = get_language() or ""
    return "zh" if django_code.startswith("zh") else "en"


def local(text: Text | str) -> str:
    return text if isinstance(text, str) else text.pick(current())


def choices(labels: Mapping[str, Text], blank: str | None = None) -> list[tuple[str, str]]:
    options = [(key, local(text)) for key, text in labels.items()]
    if blank is not None:
        options.insert(0, ("", blank))
    return options


def join(items: Iterable[str]) -> str:
    separator = "、" if current() == "zh" else ", "
    return separator.join(items)


def sentences(items: Iterable[str]) -> str:
    """Joins them into a paragraph, leaving out the empty ones."""
    separator = "" if current() == "zh" else " "
    return separator.join(item for item in items if item)
