"""Studies that hold an older version of a library factor, and the difference that the newer would make."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from cfpweb.engine import Result, library, schema
from cfpweb.engine.findings import digest
from cfpweb.engine.numbers import add_up
from cfpweb.engine.units import ratio
from cfpweb.factors.models import KeptVersion, LibraryFactor
from cfpweb.factors.options import FactorOption
from cfpweb.jobs.queue import latest_result
from cfpweb.studies.models import State, Study, StudyFactor


@dataclass
class Update:
    study_factor: StudyFactor
    newer: LibraryFactor

    @cached_property
    def old_option(self) -> FactorOption:
        factor = schema.Factor.model_validate(self.study_factor.data)
        return FactorOption("", factor, None, self.study_factor.study.product_rule.gwp)

    @cached_property
    def new_option(self) -> FactorOption:
        return FactorOption("", self.newer.factor, self.newer, self.study_factor.study.product_rule.gwp)

    @property
    def offers(self) -> tuple[FactorOption, FactorOption]:
        return self.old_option, self.new_option

    @property
    def mark(self) -> str:
        values = [self.newer.data.get(key) for key in ("per", "co2e", "gases", "fuel")]
        origins = self.newer.data.get("origins")
        if origins:  # Only then, so that the marks already kept still match.
            values.append(origins)
        return digest(values)

    @property
    def version(self) -> str:
        """Of the study's copy. The page sends it back, so that a colleague's edit is not replaced unseen."""
        return digest(self.study_factor.data)

    @cached_property
    def difference(self) -> float | None:
        """Exact, since the total is linear in a factor. None without a current result, or across dimensions."""
        study = self.study_factor.study
        job = latest_result(study) if study.is_current else None
        if job is None:
            return None
        old = self.old_option
        new = self.new_option
        step = ratio(old.factor.per, new.factor.per)
        if step is None or old.value is None or new.value is None:
            return None
        amounts = []
        for line in Result.model_validate_json(job.result).lines.values():
            amounts += [term.per_unit for term in line.terms if term.factor == self.study_factor.key]
        return add_up(amounts) * (new.value * step - old.value)

    @property
    def share(self) -> float | None:
        total = self.study_factor.study.total
        if not total or self.difference is None:
            return None
        return self.difference / abs(total)


def _newest_versions(keys: set[str], firm_id: int) -> dict[str, LibraryFactor]:
    """For each of these library keys, the newest entry of its series that is not archived."""
    entries = LibraryFactor.objects.of_firm(firm_id)
    series_by_key = dict(entries.filter(key__in=keys).values_list("key", "series"))
    versions = entries.filter(series__in=set(series_by_key.values()), archived=False).order_by("version")
    newest = {entry.series: entry for entry in versions}
    return {key: newest[series] for key, series in series_by_key.items() if series in newest}


def _newer_entries(studies: QuerySet[Study], firm_id: int) -> dict[int, LibraryFactor]:
    """By the primary key of each study's factor that is behind."""
    factors = list(StudyFactor.objects.filter(study__in=studies).values_list("pk", "study", "key", "data"))
    library_keys = {pk: data.get("library") or key for pk, _study_id, key, data in factors}
    newest = _newest_versions(set(library_keys.values()), firm_id)
    grants = LibraryFactor.studies.through.objects.filter(study__in=studies)
    allowed = set(grants.values_list("study", "libraryfactor"))
    newer_entries = {}
    for pk, study_id, _key, data in factors:
        entry = newest.get(library_keys[pk])
        if entry is None:
            continue
        if entry.private and (study_id, entry.pk) not in allowed:
            continue
        if not library.same_values(schema.Factor.model_validate(data), entry.factor):
            newer_entries[pk] = entry
    return newer_entries


def pending(studies: QuerySet[Study], firm_id: int) -> list[Update]:
    live_studies = studies.exclude(state__in=[State.SUPERSEDED, State.WITHDRAWN])
    newer_entries = _newer_entries(live_studies, firm_id)
    outdated_factors = (
        StudyFactor.objects.filter(pk__in=newer_entries)
        .select_related("study__product__enterprise")
        .defer("study__photo", "study__descriptions")
        .order_by("study", "pk")
    )
    declined = set(KeptVersion.objects.filter(study__in=live_studies).values_list("study", "factor_key", "newer"))
    updates = []
    for factor in outdated_factors:
        update = Update(factor, newer_entries[factor.pk])
        if (factor.study_id, factor.key, update.mark) not in declined:
            updates.append(update)
    return updates
