"""Finds factors for a slot, in the study and in the library."""

from dataclasses import dataclass

from cfpweb import language
from cfpweb.engine import library, schema
from cfpweb.engine.gases import GwpSet
from cfpweb.engine.terms import factor_intensity
from cfpweb.engine.vocabulary import SCOPES
from cfpweb.studies.checking import study_factors
from cfpweb.studies.factors import Slot

MOST = 30
_MODE_WORDS = {"truck": "货车", "rail": "铁路", "sea": "船", "air": "航空"}
_TREATMENT_WORDS = {"incinerate": "焚烧", "landfill": "填埋", "recycle": "回收", "wastewater": "污水"}


@dataclass(frozen=True)
class Offer:
    choice: str  # "study:key" or "library:key"
    factor: schema.Factor
    entry: library.Entry | None
    value: float
    converts: bool = True

    @property
    def name(self) -> str:
        return self.factor.title(language.current())

    @property
    def scope(self) -> str:
        return language.local(SCOPES[self.factor.scope]) if self.factor.scope else ""


def offer(choice: str, factor: schema.Factor, slot: Slot | None, gwp: GwpSet) -> Offer:
    key = choice.partition(":")[2]
    entry = library.entries()[factor.library or key] if library.holds(key, factor) else None
    return Offer(choice, factor, entry, factor_intensity(factor, gwp).co2e, not slot or slot.accepts_unit(factor.per))


def _likeness(found: Offer, query: str) -> int:
    factor = found.factor
    names = [name.casefold() for name in (factor.name, factor.name_en, *(found.entry.aliases if found.entry else ()))]
    text = " ".join([*names, factor.citation.casefold(), found.choice])
    if query in names:
        return 3
    if all(word in text for word in query.split()):
        return 2
    return int(any(len(name) > 1 and name in query for name in names))


def _suits(found: Offer, slot: Slot) -> int:
    """Whether it is the kind of factor that the slot usually takes."""
    line, factor = slot.parsed, found.factor
    if slot.is_freight:
        return 1 + (_MODE_WORDS.get(slot.mode or "", "\0") in factor.name)
    if line.kind == "waste" and slot.path != "recycling.factor":
        return (factor.category == "waste") * (1 + (_TREATMENT_WORDS.get(line.treatment or "", "\0") in factor.name))
    return int(factor.category == line.role and (line.role != "electricity" or factor.scope == "life_cycle"))


def search(slot: Slot, query: str) -> list[Offer]:
    """Best first. With no query: those like the row's name, or of its kind."""
    study = slot.line.study
    gwp = study.product_rule.gwp_set
    found = [offer(f"study:{key}", factor, slot, gwp) for key, factor in study_factors(study).items()]
    copied = {each.entry.key for each in found if each.entry}
    found += [offer(f"library:{k}", e.factor, slot, gwp) for k, e in library.entries().items() if k not in copied]
    words = (query or ("" if slot.is_freight else slot.line.name)).casefold().strip()
    ranked = []
    for each in found:
        likeness, suits = _likeness(each, words) if words else 0, _suits(each, slot)
        own = each.choice.startswith("study:")
        if (each.converts or not slot.is_freight) and (
            likeness if query else likeness or suits or (own and not each.entry)
        ):
            order = (likeness, suits) if query or slot.parsed.kind == "material" else (suits, likeness)
            ranked.append(((*order, each.converts, own, each.factor.quality.year if each.factor.quality else 0), each))
    return [each for _rank, each in sorted(ranked, key=lambda pair: pair[0], reverse=True)[:MOST]]
