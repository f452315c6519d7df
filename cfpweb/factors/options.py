"""A factor as a page offers it: the study's own, or the library's."""

from collections.abc import Iterable
from dataclasses import dataclass

from cfpweb import language
from cfpweb.engine import library, schema
from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.gases import gwp_set
from cfpweb.engine.sources import regions
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.vocabulary import SCOPES, STATEMENTS
from cfpweb.factors.models import LibraryFactor
from cfpweb.studies.checking import study_factors
from cfpweb.studies.keys import free_key
from cfpweb.studies.models import Study


@dataclass(frozen=True)
class FactorOption:
    choice: str  # "study:KEY" or "library:KEY"
    factor: schema.Factor
    entry: LibraryFactor | None
    gwp: str = "AR6"

    @property
    def name(self) -> str:
        return self.factor.title(language.current())

    @property
    def scope(self) -> str:
        return language.local(SCOPES[self.factor.scope]) if self.factor.scope else ""

    @property
    def region(self) -> str:
        key = (self.entry.region or "unspecified") if self.entry else ""
        return language.local(regions().get(key, key))

    @property
    def value(self) -> float | None:
        """None if it has a gas that this IPCC report lacks."""
        try:
            return factor_intensity(self.factor, gwp_set(self.gwp)).co2e
        except InvalidValueError:
            return None

    @property
    def origins(self) -> list[tuple[str, float]]:
        """The parts of its value that are not fossil."""
        if self.value is None:
            return []
        parts = factor_intensity(self.factor, gwp_set(self.gwp)).origins
        return [(language.local(STATEMENTS[origin]), part) for origin, part in parts.items()]

    @property
    def may_count_twice(self) -> bool:
        """Release 0.1.0 imported a total together with its gases, however few of them, and added them."""
        if self.entry and self.entry.looks_imported and self.factor.co2e and any(self.factor.gases.values()):
            return True
        return library.repeats_its_total(self.factor)


class AvailableFactors:
    """What one study has, and what it may take."""

    def __init__(self, study: Study) -> None:
        self.study, self.gwp = study, study.product_rule.gwp
        self.entries = LibraryFactor.objects.for_study(study)
        own = study_factors(study)
        everything = LibraryFactor.objects.of_firm(study.product.enterprise.firm_id)
        sources = {entry.key: entry for entry in everything.filter(key__in=[f.library or k for k, f in own.items()])}
        self.own: dict[str, FactorOption] = {}
        for key, factor in own.items():
            entry = sources.get(factor.library or key)
            copied = entry if entry and library.same_values(entry.factor, factor) else None
            self.own[key] = FactorOption(f"study:{key}", factor, copied, self.gwp)

    def offer(self, entry: LibraryFactor) -> FactorOption:
        return FactorOption(f"library:{entry.key}", entry.factor, entry, self.gwp)

    def offers(self, entries: Iterable[LibraryFactor]) -> list[FactorOption]:
        return [offer for offer in map(self.offer, entries) if offer.value is not None]

    def find(self, choice: str) -> tuple[str, FactorOption] | None:
        """The factor, and the key under which the study has it, or will have it."""
        source, _colon, key = choice.partition(":")
        if source == "study":
            return (key, self.own[key]) if key in self.own else None
        for own_key, option in self.own.items():
            if option.entry and option.entry.key == key:
                return own_key, option
        options = self.offers(self.entries.filter(key=key.replace("\0", "")))
        if not options:
            return None
        if key in self.own:  # With other values.
            key = free_key(key, self.own)
        return key, options[0]
