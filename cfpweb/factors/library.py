"""Keeping the library, and searching it."""

import re
import secrets
from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import Case, F, When

from cfpweb.engine import library, schema
from cfpweb.factors.models import LibraryFactor, LibraryQuerySet, library_uuid
from cfpweb.tabular.words import folded

DETAILS = (
    "aliases",
    "publisher",
    "document",
    "region",
    "licence",
    "caution",
    "has_proxy_aliases",
    "verified",
    "private",
)


def _pinyin_forms(names: Iterable[str]) -> list[str]:
    """Each Chinese name spelt in full, and by its initials."""
    from pypinyin import lazy_pinyin  # Slow to load, and needed only when a factor is saved.

    forms = []
    for name in names:
        if not name.isascii():
            syllables = lazy_pinyin(name, errors="ignore")
            forms.append("".join(syllables))
            forms.append("".join(syllable[:1] for syllable in syllables))
    return forms


def _folded_names(entry: LibraryFactor) -> list[str]:
    names = []
    for name in [entry.data["name"], entry.data.get("name_en", ""), *entry.aliases.split("|")]:
        # 天然气（固定燃烧） and "Natural gas, stationary" are also known by what comes first.
        short_name = re.split("[（(,，]", name)[0]
        names += [folded(form) for form in (name, short_name) if form.strip()]
    return list(dict.fromkeys(names))


def indexed(entry: LibraryFactor) -> LibraryFactor:
    entry.uuid = library_uuid(entry.key)
    entry.data = entry.data | {"library": entry.key}
    names = _folded_names(entry)
    pinyin = "|".join(_pinyin_forms(names))
    citation = folded(entry.data.get("citation", ""))
    entry.names = f"|{'|'.join(names)}|"
    entry.words = f"{entry.names}{pinyin}|{citation}|{entry.key}|"
    entry.category = entry.data.get("category", "")
    entry.scope = entry.data.get("scope", "")
    entry.year = entry.data.get("quality", {}).get("year", 0)
    vars(entry).pop("factor", None)  # It was cached from the old data.
    return entry


def _shipped_fields(key: str, shipped: library.Entry) -> dict[str, Any]:
    yearly = re.fullmatch(r"(?P<series>.*)-(?P<year>20\d\d)", key)
    return {
        "data": schema.document(shipped.factor),
        "aliases": "|".join(shipped.aliases),
        "caution": shipped.note,
        "has_proxy_aliases": shipped.has_proxy_aliases,
        "publisher": shipped.publisher,
        "document": shipped.document,
        "region": shipped.region,
        "licence": shipped.licence,
        "series": yearly["series"] if yearly else key,
        "version": int(yearly["year"]) if yearly else 1,
        "archived": False,
    }


def load_shipped() -> None:
    with transaction.atomic():
        stored = {entry.key: entry for entry in LibraryFactor.objects.filter(firm=None)}
        for key, shipped in library.entries().items():
            fields = _shipped_fields(key, shipped)
            old = stored.pop(key, None)
            if old is None:
                indexed(LibraryFactor(key=key, **fields)).save()
            elif any(getattr(old, name) != value for name, value in fields.items()):
                indexed(LibraryFactor(pk=old.pk, key=key, **fields)).save()
        LibraryFactor.objects.filter(key__in=stored).update(archived=True)


def new_version(
    earlier: LibraryFactor | None, firm_id: int, data: dict[str, Any], details: dict[str, Any]
) -> LibraryFactor:
    """Unsaved. With the same values as the earlier one, it is that one with its details changed."""
    new_key = f"firm-{secrets.token_hex(6)}"  # Random, so that a study file means the same in another installation.
    if earlier is None:
        identity = {"key": new_key, "series": new_key, "version": 1}
    elif library.same_values(earlier.factor, schema.Factor.model_validate(data)):
        identity = {"pk": earlier.pk, "key": earlier.key, "series": earlier.series, "version": earlier.version}
    else:
        identity = {"key": new_key, "series": earlier.series, "version": earlier.version + 1}
    return indexed(LibraryFactor(firm_id=firm_id, data=data, **identity, **details))


def search(entries: LibraryQuerySet, query: str) -> LibraryQuerySet:
    """By any name, alias, pinyin or its initials, or by source. Whole names come first, then the newest."""
    for word in query.split()[:8]:
        entries = entries.filter(words__contains=folded(word))
    whole = folded(query)
    if not whole:
        return entries.order_by(F("firm").asc(nulls_last=True), "pk")
    closeness = Case(When(words__contains=f"|{whole}|", then=0), When(names__contains=whole, then=1), default=2)
    generation_last = Case(When(scope="generation", then=1), default=0)
    return entries.order_by(closeness, generation_last, "-year", "pk")
