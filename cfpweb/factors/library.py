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


def _sounds(names: Iterable[str]) -> list[str]:
    from pypinyin import lazy_pinyin  # Slow to load, and needed only when a factor is saved.

    spelt = [lazy_pinyin(name, errors="ignore") for name in names if not name.isascii()]
    return [form for syllables in spelt for form in ("".join(syllables), "".join(each[:1] for each in syllables))]


def indexed(entry: LibraryFactor) -> LibraryFactor:
    entry.uuid = library_uuid(entry.key)
    entry.data = entry.data | {"library": entry.key}
    data = entry.data
    written = [data["name"], data.get("name_en", ""), *entry.aliases.split("|")]
    # 天然气（固定燃烧） and "Natural gas, stationary" are also known by what comes first.
    names = list(
        dict.fromkeys(
            folded(each) for name in written for each in (name, re.split("[（(,，]", name)[0]) if each.strip()
        )
    )
    sounds = _sounds(names)
    entry.names = f"|{'|'.join(names)}|"
    entry.words = f"{entry.names}{'|'.join(sounds)}|{folded(data.get('citation', ''))}|{entry.key}|"
    entry.category, entry.scope = data.get("category", ""), data.get("scope", "")
    entry.year = data.get("quality", {}).get("year", 0)
    vars(entry).pop("factor", None)
    return entry


def load_shipped() -> None:
    with transaction.atomic():
        stored = {entry.key: entry for entry in LibraryFactor.objects.filter(firm=None)}
        for key, each in library.entries().items():
            yearly = re.fullmatch(r"(.*)-(20\d\d)", key)
            values: dict[str, Any] = {
                "data": schema.document(each.factor),
                "aliases": "|".join(each.aliases),
                "caution": each.note,
                "has_proxy_aliases": each.has_proxy_aliases,
            }
            values |= {name: getattr(each, name) for name in ("publisher", "document", "region", "licence")}
            values |= {
                "series": yearly[1] if yearly else key,
                "version": int(yearly[2]) if yearly else 1,
                "archived": False,
            }
            old = stored.pop(key, None)
            if old is None or any(getattr(old, name) != value for name, value in values.items()):
                indexed(LibraryFactor(pk=old.pk if old else None, key=key, **values)).save()
        LibraryFactor.objects.filter(key__in=stored).update(archived=True)


def new_version(
    earlier: LibraryFactor | None, firm_id: int, data: dict[str, Any], details: dict[str, Any]
) -> LibraryFactor:
    """Unsaved. With the same values as the earlier one, it is that one with its details changed."""
    if earlier and library.same_values(earlier.factor, schema.Factor.model_validate(data)):
        identity = {"pk": earlier.pk, "key": earlier.key, "series": earlier.series, "version": earlier.version}
    else:
        key = f"firm-{secrets.token_hex(6)}"  # Random, so that a study file means the same in another installation.
        identity = {
            "key": key,
            "series": earlier.series if earlier else key,
            "version": earlier.version + 1 if earlier else 1,
        }
    return indexed(LibraryFactor(firm_id=firm_id, data=data, **identity, **details))


def search(entries: LibraryQuerySet, query: str) -> LibraryQuerySet:
    """By any name, alias, pinyin or its initials, or by source. Whole names come first, then the newest."""
    for word in query.split()[:8]:
        entries = entries.filter(words__contains=folded(word))
    whole = folded(query)
    closeness = Case(When(words__contains=f"|{whole}|", then=0), When(names__contains=whole, then=1), default=2)
    partial = Case(When(scope="generation", then=1), default=0)
    return (
        entries.order_by(closeness, partial, "-year", "pk")
        if whole
        else entries.order_by(F("firm").asc(nulls_last=True), "pk")
    )
