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
    held: StudyFactor
    newer: LibraryFactor

    @cached_property
    def offers(self) -> tuple[FactorOption, FactorOption]:
        gwp = self.held.study.product_rule.gwp
        return FactorOption("", schema.Factor.model_validate(self.held.data), None, gwp), FactorOption(
            "", self.newer.factor, self.newer, gwp
        )

    @property
    def mark(self) -> str:
        values = [self.newer.data.get(key) for key in ("per", "co2e", "gases", "fuel")]
        if origins := self.newer.data.get("origins"):  # Only then, so that the marks already kept still match.
            values.append(origins)
        return digest(values)

    @cached_property
    def difference(self) -> float | None:
        """Exact, since the total is linear in a factor. None without a current result, or across dimensions."""
        study, (old, new) = self.held.study, self.offers
        job, step = latest_result(study) if study.is_current else None, ratio(old.factor.per, new.factor.per)
        if job is None or step is None or old.value is None or new.value is None:
            return None
        lines = Result.model_validate_json(job.result).lines.values()
        used = add_up(term.per_unit for line in lines for term in line.terms if term.factor == self.held.key)
        return used * (new.value * step - old.value)

    @property
    def share(self) -> float | None:
        total = self.held.study.total
        return self.difference / abs(total) if total and self.difference is not None else None


def pending(studies: QuerySet[Study], firm_id: int) -> list[Update]:
    live = studies.exclude(state__in=[State.SUPERSEDED, State.WITHDRAWN])
    own = list(StudyFactor.objects.filter(study__in=live).values_list("pk", "study", "key", "data"))
    entries = LibraryFactor.objects.of_firm(firm_id)
    series = dict(
        entries.filter(key__in={data.get("library") or key for _pk, _study, key, data in own}).values_list(
            "key", "series"
        )
    )
    newest = {
        each.series: each
        for each in entries.filter(series__in=set(series.values()), archived=False).order_by("version")
    }
    allowed = set(LibraryFactor.studies.through.objects.filter(study__in=live).values_list("study", "libraryfactor"))
    behind = {}
    for pk, study, key, data in own:
        newer = newest.get(series.get(data.get("library") or key, ""))
        if (
            newer
            and (not newer.private or (study, newer.pk) in allowed)
            and not library.same_values(schema.Factor.model_validate(data), newer.factor)
        ):
            behind[pk] = newer
    held = (
        StudyFactor.objects.filter(pk__in=behind)
        .select_related("study__product__enterprise")
        .defer("study__photo", "study__descriptions")
    )
    kept = set(KeptVersion.objects.filter(study__in=live).values_list("study", "factor_key", "newer"))
    updates = (Update(each, behind[each.pk]) for each in held.order_by("study", "pk"))
    return [each for each in updates if (each.held.study_id, each.held.key, each.mark) not in kept]
