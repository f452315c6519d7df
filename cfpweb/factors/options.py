"""A factor that a page lets the user choose: the study's own, or the library's."""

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
    def key(self) -> str:
        return self.choice.partition(":")[2]

    @property
    def is_shipped(self) -> bool:
        return self.entry is not None and self.entry.firm_id is None

    @property
    def name(self) -> str:
        return self.factor.title(language.current())

    @property
    def scope(self) -> str:
        return language.local(SCOPES[self.factor.scope]) if self.factor.scope else ""

    @property
    def region(self) -> str:
        if self.entry is None:
            return ""
        key = self.entry.region or "unspecified"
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
        has_total_and_gases = self.factor.co2e and any(self.factor.gases.values())
        if has_total_and_gases and self.entry and self.entry.looks_imported:
            return True
        return library.repeats_its_total(self.factor)


class AvailableFactors:
    """What one study has, and what it may take."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.gwp = study.product_rule.gwp
        self.entries = LibraryFactor.objects.for_study(study)
        factors = study_factors(study)
        source_keys = [factor.library or key for key, factor in factors.items()]
        firms_library = LibraryFactor.objects.of_firm(study.product.enterprise.firm_id)
        sources = {entry.key: entry for entry in firms_library.filter(key__in=source_keys)}
        self.own: dict[str, FactorOption] = {}  # The study's, by its keys for them.
        for key, factor in factors.items():
            source = sources.get(factor.library or key)
            if source and not library.same_values(source.factor, factor):
                source = None
            self.own[key] = FactorOption(f"study:{key}", factor, source, self.gwp)

    def option(self, entry: LibraryFactor) -> FactorOption:
        return FactorOption(f"library:{entry.key}", entry.factor, entry, self.gwp)

    def options(self, entries: Iterable[LibraryFactor]) -> list[FactorOption]:
        """Without those that have a gas that the study's GWP set lacks."""
        options = [self.option(entry) for entry in entries]
        return [option for option in options if option.value is not None]

    def find(self, choice: str) -> tuple[str, FactorOption] | None:
        """The factor, and the key under which the study has it, or will have it."""
        source, _colon, key = choice.partition(":")
        if source == "study":
            if key not in self.own:
                return None
            return key, self.own[key]
        for study_key, option in self.own.items():
            if option.entry and option.entry.key == key:
                return study_key, option
        options = self.options(self.entries.filter(key=key.replace("\0", "")))
        if not options:
            return None
        if key in self.own:  # With other values.
            key = free_key(key, self.own)
        return key, options[0]
