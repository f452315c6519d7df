"""Which terms are not fossil or are flown, under the method that made the result; and the note that says so."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from cfpweb.engine.numbers import significant
from cfpweb.engine.result import TermResult
from cfpweb.engine.schema import Factor, Leg, Line
from cfpweb.engine.terms import branches
from cfpweb.engine.vocabulary import STATEMENTS
from cfpweb.language import local, sentences
from cfpweb.reports.content import Content, short_list

NOT_FOSSIL = ("biogenic_emissions", "biogenic_removals", "land_use_change")


def is_split(factor: Factor) -> bool:
    """Whether the factor says that a part of it is not fossil."""
    if factor.fuel and factor.fuel.biogenic:
        return True
    return factor.origins is not None and any(factor.origins.model_dump().values())


def unsplit_origin(content: Content, line: Line, term: TermResult) -> str:
    """Of what the term's factor does not itself split."""
    if term.kind != "gas" and content.is_first_method:
        return "fossil"
    if line.kind == "removal" and term.kind == "gas":
        return "biogenic_removals" if line.origin in (None, "biogenic") else line.origin
    if line.kind == "emission" and term.kind != "leg" and line.origin:
        return "biogenic_emissions" if line.origin == "biogenic" else line.origin
    return "fossil"


def _counted_legs(content: Content, key: str) -> Iterator[Leg]:
    """A line's legs inside the boundary, each once for every factor that it has."""
    line_stage = content.line_result(key).stage
    for branch in branches(content.lines[key]):
        for leg in branch.legs:
            if (leg.stage or line_stage) in content.study.stages:
                for _factor in leg.factor:
                    yield leg


def flown(content: Content, key: str) -> Iterator[bool]:
    """For each of a line's terms. A stored term does not name its leg, but they are in the same order."""
    legs = _counted_legs(content, key)
    for term in content.line_result(key).terms:
        journey = next(legs) if term.kind == "leg" else content.lines[key].route
        if term.factor is None:
            yield False
        elif content.study.factors[term.factor].aircraft:
            yield True
        elif journey is None or content.is_first_method:
            yield False
        else:
            yield journey.mode == "air"


def _has_non_fossil_air_freight(content: Content) -> bool:
    if not content.result.origins["aircraft"]:
        return False
    for key, result in content.result.lines.items():
        for term, is_flown in zip(result.terms, flown(content, key), strict=True):
            if not is_flown or term.factor is None:
                continue
            if is_split(content.study.factors[term.factor]):
                return True
            if unsplit_origin(content, content.lines[key], term) != "fossil":
                return True
    return False


def labels(content: Content) -> dict[str, str]:
    names = {key: local(STATEMENTS[key]) for key in content.result.origins}
    if _has_non_fossil_air_freight(content):
        names["aircraft"] = _("Air freight (part of the above)")
    return names


def _factor_sentences(content: Content) -> Iterator[str]:
    split_factors = {}
    lines_with_origin = {}
    for key, result in content.result.lines.items():
        for term in result.terms:
            if term.factor is None:
                continue
            if is_split(content.study.factors[term.factor]):
                split_factors[term.factor] = content.factor_name(term.factor)
            if unsplit_origin(content, content.lines[key], term) != "fossil":
                lines_with_origin[key] = content.line_label(key)
    if split_factors:
        text = _("These factors state a biogenic or land-use part, which is counted as such: %(names)s.")
        yield text % {"names": short_list(split_factors.values())}
    if lines_with_origin:
        text = _("For these emissions, what their factors do not split has the origin stated for the row: %(names)s.")
        yield text % {"names": short_list(lines_with_origin.values())}
    if split_factors or lines_with_origin:
        yield _("All else that comes through an emission factor is counted as fossil.")
    else:
        yield _("What comes through an emission factor is counted as fossil.")


def _offset_sentences(content: Content) -> Iterator[str]:
    offsets = content.findings("offset-counted")
    for finding in offsets:
        deducted = significant(-content.result.lines[finding.subject].footprint)
        values = {"name": content.line_label(finding.subject), "value": deducted, "unit": content.unit}
        yield _("The total deducts %(value)s %(unit)s for “%(name)s”, which is named as a carbon credit.") % values
        if finding.justification:
            yield _("The justification given is: “%(text)s”.") % {"text": finding.justification.rstrip("。.")}
    if offsets:
        yield _("ISO 14067 allows no offset in a footprint.")
        return
    # The first method did not look at what a removal is.
    counted = [content.lines[key] for key, line in content.result.lines.items() if line.terms]
    has_removals = any(line.kind == "removal" for line in counted)
    if not (content.is_first_method and has_removals):
        yield _("No offset is included.")


def note(content: Content) -> str:
    return sentences(
        [_("The first four add up to the total."), *_factor_sentences(content), *_offset_sentences(content)]
    )
