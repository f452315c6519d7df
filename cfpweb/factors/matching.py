"""Suggests factors for a study's rows, each with its reasons. Nothing here saves anything."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import yaml
from django.utils.translation import gettext as _

from cfpweb import paths
from cfpweb.engine import schema
from cfpweb.factors.models import LibraryFactor
from cfpweb.factors.options import AvailableFactors, FactorOption
from cfpweb.factors.suggestions import Strength, Suggestion, ranked
from cfpweb.studies.models import Line, StudyFactor
from cfpweb.studies.slots import Slot
from cfpweb.tabular.words import folded

MOST_SUGGESTIONS = 3
_CLAIMED_SUPPLIES = ("own", "direct", "contract")
_MATERIALS = {"", "material", "chemical", "packaging", "food", "water"}


class _IndexEntry(NamedTuple):
    key: str
    names: str  # Folded, each between two |.
    category: str


class _NamedPower(NamedTuple):
    """The footprint factors that have a row's very name."""

    unshipped: list[Suggestion]  # The firm's and the study's.
    shipped_series: list[str]


@cache
def _matching_table() -> dict[str, Any]:
    return yaml.safe_load((paths.FIXTURES / "factors" / "matching.yaml").read_text("utf-8"))


def _series_named_in(name: str, kind: str) -> list[str]:
    return [series for pattern, series in _matching_table()[kind].items() if re.search(pattern, name, re.IGNORECASE)]


def _sounds_green(name: str) -> bool:
    if _series_named_in(name, "clean_power"):
        return True
    return re.search(_matching_table()["green_words"], name, re.IGNORECASE) is not None


def _substrings(name: str, shortest: int) -> list[str]:
    """Longest first."""
    substrings = set()
    for start in range(len(name)):
        for end in range(start + shortest, len(name) + 1):
            substrings.add(name[start:end])
    return sorted(substrings, key=lambda part: (-len(part), part))


def _is_firms_footprint(option: FactorOption) -> bool:
    return option.entry is not None and not option.is_shipped and option.factor.scope != "generation"


class Matcher:
    def __init__(self, available: AvailableFactors, slots: list[Slot]) -> None:
        self.available = available
        self.study = available.study
        self.index = [_IndexEntry(*values) for values in available.entries.values_list("key", "names", "category")]
        self.by_name: dict[str, list[_IndexEntry]] = defaultdict(list)
        for entry in self.index:
            for name in entry.names.strip("|").split("|"):
                self.by_name[name].append(entry)
        self.loaded: dict[str, LibraryFactor | None] = {}  # None for a key that the study may not use.
        self.earlier_choices = self.load_earlier_choices({slot.line.name for slot in slots})

    def load_options(self, keys: list[str]) -> list[FactorOption]:
        missing_keys = [key for key in keys if key not in self.loaded]
        if missing_keys:
            self.loaded.update(dict.fromkeys(missing_keys))
            for entry in self.available.entries.filter(key__in=missing_keys):
                self.loaded[entry.key] = entry
        entries = [self.loaded[key] for key in keys]
        return self.available.options(entry for entry in entries if entry)

    def load_earlier_choices(self, names: set[str]) -> dict[tuple[str, str, str], list[str]]:
        """The library factors last chosen in this firm for a row of this name, flow and material."""
        firm = self.study.product.enterprise.firm_id
        lines = list(
            Line.objects.filter(study__product__enterprise__firm=firm, name__in=names)
            .exclude(factor=[])
            .exclude(supply__in=_CLAIMED_SUPPLIES)
            .order_by("-pk")[:500]
        )
        factor_keys: set[str] = set()
        for line in lines:
            factor_keys.update(line.factor)
        factors = StudyFactor.objects.filter(study__in={line.study_id for line in lines}, key__in=factor_keys)
        sources = {(study, key): source for study, key, source in factors.values_list("study", "key", "data__library")}
        choices = {}
        for line in reversed(lines):
            library_keys = [sources.get((line.study_id, key)) for key in line.factor]
            if all(library_keys):
                choices[line.name, line.flow, line.material] = [str(key) for key in library_keys]
        return choices

    def keys_named(self, names: Iterable[str], categories: set[str]) -> list[str]:
        keys = []
        for name in names:
            keys += [entry.key for entry in self.by_name.get(name, []) if entry.category in categories]
        return keys

    def similar_keys(self, name: str, categories: set[str]) -> list[str]:
        """Of the entries named by a part of this name, and then of those whose names contain it."""
        shortest = 4 if name.isascii() else 2
        if len(name) < shortest:
            return []
        keys = self.keys_named(_substrings(name[:40], shortest), categories)
        keys += [entry.key for entry in self.index if name in entry.names and entry.category in categories]
        return list(dict.fromkeys(keys))

    def named(self, name: str, categories: set[str]) -> Iterator[Suggestion]:
        full_name = folded(name)
        short_name = re.sub(r"\(.*\)", "", full_name) or full_name
        exact_keys = self.keys_named(dict.fromkeys([full_name, short_name]), categories)
        for option in self.load_options(exact_keys[:40]):
            assert option.entry is not None
            is_by_alias = not folded(option.factor.name).startswith(short_name)
            stand_in = option.entry.has_proxy_aliases and is_by_alias
            yield Suggestion([option], Strength.NAMED, [_("Its name or alias matches")], stand_in=stand_in)
        similar_keys = [key for key in self.similar_keys(short_name, categories) if key not in exact_keys]
        for option in self.load_options(similar_keys[:12]):
            yield Suggestion([option], Strength.SIMILAR, [_("Only a similar name")], stand_in=True)
        for option in self.available.own.values():
            if not option.entry and folded(option.factor.name) in (full_name, short_name):
                yield Suggestion([option], Strength.NAMED, [_("This study's own factor of that name")])

    def made_of(self, material: str, categories: set[str]) -> Iterator[Suggestion]:
        for suggestion in self.named(material, categories):
            suggestion.by_material = True
            if suggestion.strength == Strength.NAMED:
                suggestion.strength = Strength.OF_ITS_KIND
                suggestion.reasons = [_("Its material matches")]
            else:
                suggestion.reasons = [_("Only a similar material")]
            yield suggestion

    def named_or_made_of(self, line: schema.Line, categories: set[str]) -> Iterator[Suggestion]:
        by_name = list(self.named(line.name, categories))
        has_exact_match = any(suggestion.strength == Strength.NAMED for suggestion in by_name)
        if line.material and not has_exact_match:
            yield from self.made_of(line.material, categories)
        yield from by_name

    def of_its_kind(self, keys: list[str], reason: str, *, stand_in: bool = False) -> Iterator[Suggestion]:
        for option in self.load_options(keys):
            yield Suggestion([option], Strength.OF_ITS_KIND, [reason], stand_in=stand_in)

    def nearest_edition(
        self, series: str, line: schema.Line, *, strength: Strength = Strength.OF_ITS_KIND, doubt: str = ""
    ) -> Iterator[Suggestion]:
        """The latest that is not after the data's year, or else the oldest."""
        year = line.quality.year if line.quality else self.study.period_end.year
        editions = list(self.available.entries.filter(series=series).order_by("-year"))
        if not editions:
            return
        editions_by_then = [edition for edition in editions if edition.year <= year]
        nearest = editions_by_then[0] if editions_by_then else editions[-1]
        reason = _("The footprint factor nearest to the data's year, %(year)s") % {"year": year}
        yield Suggestion([self.available.option(nearest)], strength, [reason], doubt=doubt)

    def named_power(self, name: str) -> _NamedPower:
        power = _NamedPower(unshipped=[], shipped_series=[])
        for suggestion in self.named(name, {"electricity", ""}):
            option = suggestion.main_option
            if suggestion.strength != Strength.NAMED or option.factor.scope in ("generation", "upstream"):
                continue
            if option.entry and option.is_shipped:
                power.shipped_series.append(option.entry.series)
            else:
                power.unshipped.append(suggestion)
        return power

    def grid_power(self, line: schema.Line, name: str) -> Iterator[Suggestion]:
        power = self.named_power(name)
        yield from power.unshipped
        for series in dict.fromkeys(power.shipped_series):
            yield from self.nearest_edition(series, line, strength=Strength.NAMED)
        national_series = _matching_table()["electricity"]
        if national_series not in power.shipped_series:
            yield from self.nearest_edition(national_series, line)

    def claimed_power(self, line: schema.Line, name: str) -> Iterator[Suggestion]:
        """Never the grid's. It is sure only where the name gives one source, and that burns nothing."""
        clean_series = _series_named_in(name, "clean_power")
        burnt_series = _series_named_in(name, "burnt_power")
        doubt = ""
        if len(clean_series) != 1 or burnt_series:
            doubt = _("Check what generates this power")
        for suggestion in self.named_power(name).unshipped:
            suggestion.doubt = doubt
            yield suggestion
        for series in burnt_series:
            fuel_doubt = _("Counts twice if its fuel is entered too") if line.supply == "own" else doubt
            yield from self.nearest_edition(series, line, doubt=fuel_doubt)
        if not clean_series and not burnt_series:
            clean_series = list(_matching_table()["clean_power"].values())[:MOST_SUGGESTIONS]
        for series in clean_series:
            yield from self.nearest_edition(series, line, doubt=doubt)

    def electricity(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        if line.is_sold:
            return
        national_series = _matching_table()["electricity"]
        if slot.path == "grid_factor":
            yield from self.nearest_edition(national_series, line)
            return
        name = line.name
        is_mix_entry = slot.path.startswith("mix.")
        if is_mix_entry:
            position = int(slot.path.split(".")[1])
            name = line.mix[position].name
        if line.supply in _CLAIMED_SUPPLIES:
            yield from self.claimed_power(line, name)
            return
        sounds_green = _sounds_green(name)
        # With a mix, the row's own factor is for the rest, which its name does not describe.
        if line.mix and not is_mix_entry and sounds_green:
            yield from self.nearest_edition(national_series, line)
            return
        for suggestion in [*self.chosen_before(slot), *self.grid_power(line, name)]:
            if sounds_green:
                suggestion.doubt = _("Named as green or own power: first set the row's supply")
            yield suggestion

    def add_upstream(self, combustion: Suggestion) -> None:
        upstream_key = _matching_table()["upstream"].get(combustion.main_option.key, "")
        upstream = self.load_options([upstream_key])
        if upstream:
            combustion.options += upstream
            combustion.reasons.append(_("Combustion and upstream"))
        else:
            combustion.stand_in = True
            combustion.reasons.append(_("No upstream factor is known"))

    def fuel(self, line: schema.Line) -> Iterator[Suggestion]:
        for suggestion in self.named(line.name, {"fuel", ""}):
            scope = suggestion.main_option.factor.scope
            if scope == "combustion":
                self.add_upstream(suggestion)
            if scope != "upstream":
                yield suggestion

    def waste(self, line: schema.Line) -> Iterator[Suggestion]:
        for suggestion in self.named(line.name, {"waste"}):
            if not suggestion.main_option.is_shipped:
                yield suggestion
        for pattern, keys in _matching_table()["waste"][line.treatment].items():
            if re.search(pattern, folded(line.name)):
                # The empty pattern is the treatment's fallback for any waste.
                yield from self.of_its_kind(keys, _("For this treatment"), stand_in=not pattern)
                return

    def freight(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        for suggestion in self.named(line.name, {"transport"}):
            if suggestion.strength == Strength.NAMED and line.kind == "transport":
                yield suggestion
        keys = _matching_table()["modes"].get(slot.mode, [])
        yield from self.of_its_kind(keys, _("A vehicle of this transport mode"))

    def chosen_before(self, slot: Slot) -> Iterator[Suggestion]:
        if slot.path != "factor":
            return
        line = slot.parsed
        keys = self.earlier_choices.get((line.name, line.flow, line.material), [])
        options = self.load_options(keys)
        if not options or len(options) != len(keys):
            return
        # A shipped factor for power is chosen by the data's year instead.
        if line.role == "electricity" and not all(_is_firms_footprint(option) for option in options):
            return
        yield Suggestion(options, Strength.CHOSEN_BEFORE, [_("Your firm chose it for this name before")])

    def candidates(self, slot: Slot) -> Iterator[Suggestion]:
        line = slot.parsed
        if slot.is_freight:
            yield from self.freight(slot)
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
            categories = {"heat"} if line.role == "heat" else _MATERIALS
            yield from self.named_or_made_of(line, categories)
            usual_keys = _matching_table().get(line.role or "", [])
            yield from self.of_its_kind(usual_keys, _("The usual factor for this kind of row"))

    def suggest(self, slot: Slot) -> list[Suggestion]:
        """Best first; empty where there is no good match."""
        return ranked(self.candidates(slot), slot)[:MOST_SUGGESTIONS]
