"""The settings for templates and languages: all that a report needs, and shared with the site."""

from pathlib import Path
from typing import Any

import django
from django.conf import settings

from cfpweb import paths

LANGUAGE_CODE = "zh-hans"
LANGUAGES: list[tuple[str, str]] = [("zh-hans", "简体中文"), ("en", "English")]
LOCALE_PATHS: list[Path] = [paths.LOCALE]
REPORT_TEMPLATES: dict[str, Any] = {
    "BACKEND": "django.template.backends.django.DjangoTemplates",
    "DIRS": [paths.TEMPLATES],
    "OPTIONS": {"libraries": {"report": "cfpweb.reports.tags"}},
}


def start_without_database() -> None:
    if not settings.configured:
        settings.configure(
            LANGUAGE_CODE=LANGUAGE_CODE, LANGUAGES=LANGUAGES, LOCALE_PATHS=LOCALE_PATHS, TEMPLATES=[REPORT_TEMPLATES]
        )
        django.setup()
