"""Suggests factors for a study's rows, each with its reasons. Nothing here saves anything."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import yaml
from django.utils.translation import gettext as _

from cfpweb import paths
from cfpweb.engine import library, schema
from cfpweb.engine.units import dimension, ratio
from cfpweb.factors.models import LibraryFactor
from cfpweb.factors.options import AvailableFactors, FactorOption
from cfpweb.studies.models import Line, StudyFactor
from cfpweb.studies.slots import Slot
from cfpweb.tabular.words import folded

MOST = 3
SIMILAR, OF_ITS_KIND, NAMED, CHOSEN_BEFORE = range(4)
_CLAIMED_SUPPLIES = ("own", "direct", "contract")
_MATERIALS = {"", "material", "chemical", "packaging", "food", "water"}


@dataclass
class Suggestion:
    offers: list[FactorOption]  # They add up.
    strength: int
    reasons: list[str]
    stand_in: bool = False
    converts: bool = True
    conversion: dict[str, Any] = field(default_factory=dict)  # An assumption that it brings with it.
    by_material: bool = False  # A list names only the main one: a cable "of PVC" is half copper.
    doubt: str = ""  # Any other reason not to tick it.

    @property
    def value(self) -> str:
        return " ".join(offer.choice for offer in self.offers)

    @property
    def is_sure(self) -> bool:
        """Only these are ticked in advance."""
        if self.doubt or any(offer.may_count_twice for offer in self.offers):
            return False
        return self.converts and not self.stand_in and not self.conversion and not self.by_material


@cache
def _table() -> dict[str, Any]:
    return yaml.safe_load((paths.FIXTURES / "factors" / "matching.yaml").read_text("utf-8"))


def _sources_in(name: str, kind: str) -> list[str]:
    return [series for pattern, series in _table()[kind].items() if re.search(pattern, name, re.IGNORECASE)]


def _sounds_green(name: str) -> bool:
    return bool(_sources_in(name, "clean_power") or re.search(_table()["green_words"], name, re.IGNORECASE))


def _preference(offer: FactorOption) -> tuple[int, str]:
    """The standards' order: verified supplier data, a domestic average, then foreign data."""
    entry, quality = offer.entry, offer.factor.quality
    if quality and quality.source == "supplier":
        return (4, _("Verified supplier data")) if entry and entry.verified else (3, _("Supplier data"))
    if entry and entry.is_foreign:
        return 0, _("Not from the mainland")
    return (2, _("Domestic data")) if entry and entry.region.startswith("CN") else (1, _("Region not stated"))


def _settle_units(each: Suggestion, slot: Slot) -> None:
    """A volume of fuel or water can bring its customary density, for the consultant to accept."""
    line, units = slot.parsed, [offer.factor.per for offer in each.offers]
    each.converts = all(map(slot.accepts_unit, units))
    key = each.offers[0].choice.partition(":")[2]
    densities = [row["density_kg_per_l"] for row in library.table("fuels") if key.startswith(f"fuel-{row['key']}")]
    densities += ["1"] * (line.flow in ("material:water", "waste:wastewater"))
    litres, by_mass = ratio(line.quantity[1], "L"), all(dimension(unit) == "mass" for unit in units)
    if litres and by_mass and any(densities) and not line.conversion:
        each.converts, each.conversion = True, {"amount": round(litres * float(densities[0]), 9), "unit": "kg"}


class Matcher:
    def __init__(self, available: AvailableFactors, slots: list[Slot]) -> None:
        self.available, self.study = available, available.study
        self.index = list(available.entries.values_list("key", "names", "category"))
        self.by_name: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for key, names, category in self.index:
            for name in names.strip("|").split("|"):
                self.by_name[name].append((key, category))
        self.loaded: dict[str, LibraryFactor | None] = {}
        self.earlier = self.earlier_choices({slot.line.name for slot in slots})

    def load(self, keys: list[str]) -> list[FactorOption]:
        if missing := [key for key in keys if key not in self.loaded]:
            self.loaded |= dict.fromkeys(missing) | {
                entry.key: entry for entry in self.available.entries.filter(key__in=missing)
            }
        return self.available.offers(filter(None, map(self.loaded.get, keys)))

    def earlier_choices(self, names: set[str]) -> dict[tuple[str, str, str], list[str]]:
        """The library factors last chosen in this firm for a row of this name, flow and material."""
        firm = self.study.product.enterprise.firm_id
        lines = list(
            Line.objects.filter(study__product__enterprise__firm=firm, name__in=names)
            .exclude(factor=[])
            .exclude(supply__in=_CLAIMED_SUPPLIES)
            .order_by("-pk")[:500]
        )
        held = StudyFactor.objects.filter(
            study__in={line.study_id for line in lines}, key__in={k for line in lines for k in line.factor}
        )
        sources = {(study, key): source for study, key, source in held.values_list("study", "key", "data__library")}
        found = {}
        for line in reversed(lines):
            if all(keys := [sources.get((line.study_id, key)) for key in line.factor]):
                found[line.name, line.flow, line.material] = list(map(str, keys))
        return found

    def named(self, name: str, categories: set[str]) -> Iterator[Suggestion]:
        whole = folded(name)
        bare = re.sub(r"\(.*\)", "", whole) or whole
        exact = [
            key
            for each in dict.fromkeys([whole, bare])
            for key, kind in self.by_name.get(each, [])
            if kind in categories
        ]
        for offer in self.load(exact[:40]):
            entry = offer.entry
            assert entry is not None
            proxy = entry.has_proxy_aliases and not folded(offer.factor.name).startswith(bare)
            yield Suggestion([offer], NAMED, [_("Its name or alias matches")], proxy)
        least = 4 if bare.isascii() else 2
        parts = {bare[i:j] for i in range(min(len(bare), 40)) for j in range(i + least, min(len(bare), 40) + 1)}
        similar = [
            key
            for part in sorted(parts, key=lambda p: (-len(p), p))
            for key, kind in self.by_name.get(part, [])
            if kind in categories
        ]
        similar += [
            key for key, names, kind in self.index if len(bare) >= least and bare in names and kind in categories
        ]
        for offer in self.load([key for key in dict.fromkeys(similar) if key not in exact][:12]):
            yield Suggestion([offer], SIMILAR, [_("Only a similar name")], stand_in=True)
        for offer in self.available.own.values():
            if not offer.entry and folded(offer.factor.name) in (whole, bare):
                yield Suggestion([offer], NAMED, [_("This study's own factor of that name")])

    def named_or_made_of(self, line: schema.Line, categories: set[str]) -> Iterator[Suggestion]:
        by_name = list(self.named(line.name, categories))
        if line.material and not any(each.strength == NAMED for each in by_name):
            for each in self.named(line.material, categories):
                exact = each.strength == NAMED
                reason = _("Its material matches") if exact else _("Only a similar material")
                yield Suggestion(
                    each.offers, OF_ITS_KIND if exact else SIMILAR, [reason], each.stand_in, by_material=True
                )
        yield from by_name

    def of_its_kind(self, keys: list[str], reason: str, stand_in: bool = False) -> Iterator[Suggestion]:
        return (Suggestion([offer], OF_ITS_KIND, [reason], stand_in) for offer in self.load(keys))

    def edition(self, series: str, line: schema.Line, strength: int, doubt: str = "") -> Iterator[Suggestion]:
        year = line.quality.year if line.quality else self.study.period_end.year
        editions = list(self.available.entries.filter(series=series).order_by("-year"))
        for edition in [each for each in editions if each.year <= year][:1] or editions[-1:]:
            reason = _("The footprint factor nearest to the data's year, %(year)s") % {"year": year}
            yield Suggestion([self.available.offer(edition)], strength, [reason], doubt=doubt)

    def named_power(self, name: str) -> tuple[list[Suggestion], list[str]]:
        """The footprint factors of this very name: the firm's and the study's own, and the shipped series."""
        own, series = [], []
        for each in self.named(name, {"electricity", ""}):
            offer = each.offers[0]
            if each.strength != NAMED or offer.factor.scope in ("generation", "upstream"):
                continue
            if offer.entry and not offer.entry.firm_id:
                series.append(offer.entry.series)
            else:
                own.append(each)
        return own, series

    def grid_power(self, line: schema.Line, name: str) -> Iterator[Suggestion]:
        own, series = self.named_power(name)
        yield from own
        for each in dict.fromkeys([*series, _table()["electricity"]]):
            yield from self.edition(each, line, NAMED if each in series else OF_ITS_KIND)

    def claimed_power(self, line: schema.Line, name: str) -> Iterator[Suggestion]:
        """Never the grid's. It is sure only where the name gives one source, and that burns nothing."""
        clean, burnt = _sources_in(name, "clean_power"), _sources_in(name, "burnt_power")
        unsure = "" if len(clean) == 1 and not burnt else _("Check what generates this power")
        for each in self.named_power(name)[0]:
            each.doubt = unsure
            yield each
        for series in burnt:
            doubt = _("Counts twice if its fuel is entered too") if line.supply == "own" else unsure
            yield from self.edition(series, line, OF_ITS_KIND, doubt)
        if not clean and not burnt:
            clean = list(_table()["clean_power"].values())[:MOST]
        for series in clean:
            yield from self.edition(series, line, OF_ITS_KIND, unsure)

    def electricity(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        if line.is_sold:
            return
        if slot.path == "grid_factor":
            yield from self.edition(_table()["electricity"], line, OF_ITS_KIND)
            return
        is_entry = slot.path.startswith("mix.")
        name = line.mix[int(slot.path.split(".")[1])].name if is_entry else line.name
        if line.supply in _CLAIMED_SUPPLIES:
            yield from self.claimed_power(line, name)
            return
        # With a mix, the row's own factor is for the rest, which its name does not describe.
        if line.mix and not is_entry and _sounds_green(name):
            yield from self.edition(_table()["electricity"], line, OF_ITS_KIND)
            return
        for each in [*self.chosen_before(slot), *self.grid_power(line, name)]:
            if _sounds_green(name):
                each.doubt = _("Named as green or own power: first set the row's supply")
            yield each

    def fuel(self, line: schema.Line) -> Iterator[Suggestion]:
        for each in self.named(line.name, {"fuel", ""}):
            key, scope = each.offers[0].choice.partition(":")[2], each.offers[0].factor.scope
            if scope == "combustion":
                each.offers += self.load([_table()["upstream"].get(key, "")])
                each.reasons.append(
                    _("Combustion and upstream") if each.offers[1:] else _("No upstream factor is known")
                )
                each.stand_in |= not each.offers[1:]
            yield from [] if scope == "upstream" else [each]

    def waste(self, line: schema.Line) -> Iterator[Suggestion]:
        yield from (each for each in self.named(line.name, {"waste"}) if not (e := each.offers[0].entry) or e.firm_id)
        patterns = _table()["waste"][line.treatment]
        pattern = next(pattern for pattern in patterns if re.search(pattern, folded(line.name)))
        yield from self.of_its_kind(patterns[pattern], _("For this treatment"), stand_in=not pattern)

    def chosen_before(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        before = self.earlier.get((line.name, line.flow, line.material), []) if slot.path == "factor" else []
        offers = self.load(before)
        shipped_power = line.role == "electricity" and any(
            not (o.entry and o.entry.firm_id) or o.factor.scope == "generation" for o in offers
        )
        if offers and len(offers) == len(before) and not shipped_power:
            yield Suggestion(offers, CHOSEN_BEFORE, [_("Your firm chose it for this name before")])

    def candidates(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        name = line.name
        if slot.is_freight:
            yield from (
                each for each in self.named(name, {"transport"}) if each.strength == NAMED and line.kind == "transport"
            )
            yield from self.of_its_kind(_table()["modes"].get(slot.mode, []), _("A vehicle of this transport mode"))
            return
        if line.role == "electricity":
            yield from self.electricity(slot)
            return
        yield from self.chosen_before(slot)
        if line.role == "fuel":
            yield from self.fuel(line)
        elif line.kind == "waste" and slot.path != "recycling.factor":
            yield from self.waste(line)
        else:
            yield from self.named_or_made_of(line, {"heat"} if line.role == "heat" else _MATERIALS)
            yield from self.of_its_kind(_table().get(line.role or "", []), _("The usual factor for this kind of row"))

    def suggest(self, slot: Slot) -> list[Suggestion]:
        """Best first; empty where there is no good match."""
        found: dict[str, Suggestion] = {}
        for each in self.candidates(slot):
            if (first := found.setdefault(each.value, each)) is not each:
                first.reasons += [reason for reason in each.reasons if reason not in first.reasons]
                first.stand_in |= each.stand_in
        for each in found.values():
            _settle_units(each, slot)
            each.stand_in |= any(offer.entry and offer.entry.is_foreign for offer in each.offers)
            each.reasons.append(_preference(each.offers[0])[1])
            each.reasons += [_("Its unit converts")] if each.converts and not each.conversion else []

        def rank(each: Suggestion) -> tuple[Any, ...]:
            preference, quality = _preference(each.offers[0])[0], each.offers[0].factor.quality
            by_name = each.strength >= NAMED
            recent = quality.year if quality and by_name else 0
            return (
                by_name,
                each.converts,
                by_name and preference == 4,
                each.strength,
                not each.stand_in,
                preference,
                recent,
            )

        return sorted(found.values(), key=rank, reverse=True)[:MOST]
