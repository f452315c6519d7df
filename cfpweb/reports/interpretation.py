"""Drafts of the interpretation's texts, made from the result. One paragraph to a line."""

from collections.abc import Callable, Iterable

from django.utils.translation import gettext as _

from cfpweb.engine.gases import CO2E
from cfpweb.engine.numbers import percent, significant
from cfpweb.engine.quality import ACCEPTABLE
from cfpweb.engine.result import Finding, Result, Swing
from cfpweb.engine.schema import FactorQuality, Line, LineQuality
from cfpweb.language import join, sentences
from cfpweb.reports.content import Content, distinct, score, short_list, stacked


def _with_share(name: str, share: float | None) -> str:
    return name if share is None else f"{name} {percent(share)}"


def _subjects(content: Content, code: str) -> list[str]:
    """The keys of what the findings with this code are about."""
    return distinct(finding.subject for finding in content.findings(code))


def _subject_names(content: Content, findings: list[Finding]) -> str:
    return short_list(distinct(content.subject_name(finding.about, finding.subject) for finding in findings))


def _scored_lines(content: Content) -> list[Line]:
    return [content.lines[key] for key, line in content.result.lines.items() if line.quality]


def issues(content: Content) -> str:
    result = content.result
    if not result.hotspots:
        return _("No line contributes to the footprint.")
    stage_key = max(result.stages, key=lambda key: abs(result.stages[key].footprint))
    stage = result.stages[stage_key]
    values = {"stage": content.stage_name(stage_key), "value": significant(stage.footprint), "unit": content.unit}
    texts = [_("The largest stage is “%(stage)s”, with %(value)s %(unit)s.") % values]
    if result.total > 0:
        texts.append(_("That is %(share)s of the total.") % {"share": percent(stage.share)})
    largest_lines = [_with_share(content.line_label(key), result.lines[key].share) for key in result.hotspots[:3]]
    texts.append(_("The largest lines are: %(lines)s.") % {"lines": join(largest_lines)})
    sensitive = []
    for key, process in result.processes.items():
        if process.sensitive:
            sensitive.append(_with_share(content.processes[key].name, process.share))
    if sensitive:
        texts.append(_("The sensitive processes are: %(names)s.") % {"names": short_list(sensitive)})
    if result.total <= 0:
        texts.append(_("Removals and credits equal or exceed the emissions, so shares must be read with care."))
    return sentences(texts)


def completeness(content: Content) -> str:
    result = content.result
    counted = [line for line in result.lines.values() if line.counted or line.terms]
    counts = {"lines": len(counted), "processes": len({line.process for line in counted})}
    texts = [_("Lines counted inside the boundary: %(lines)s. Unit processes: %(processes)s.") % counts]
    if empty_stages := _subjects(content, "empty-stage"):
        names = join(content.stage_name(key) for key in empty_stages)
        texts.append(_("Nothing is counted in: %(names)s.") % {"names": names})
    else:
        texts.append(_("Every stage in the boundary has data."))
    if lacking_factor := _subjects(content, "missing-factor"):
        names = short_list(content.line_label(key) for key in lacking_factor)
        texts.append(_("Lines that lack a factor: %(names)s.") % {"names": names})
    if result.exclusions:
        share = percent(result.excluded_share)
        texts.append(_("What was cut off comes to %(share)s of the footprint.") % {"share": share})
        if not all(exclusion.quantified for exclusion in result.exclusions):
            texts.append(_("That figure leaves out exclusions that have no factor."))
    else:
        texts.append(_("No listed line was cut off."))
    return sentences(texts)


def has_weak_score(swing: Swing) -> bool:
    if not swing.quality:
        return False
    return swing.quality < ACCEPTABLE


def _alternative_totals(result: Result) -> list[float]:
    """The total under each basis, for the processes that can be allocated by more than one."""
    totals: list[float] = []
    for total_by_basis in result.allocation_alternatives.values():
        if len(total_by_basis) > 1:
            totals.extend(total_by_basis.values())
    return totals


def sensitivity(content: Content) -> str:
    swings = content.result.sensitivity
    texts = [_("Each amount, distance, output and factor was varied by ±10%, through all links and loops.")]
    if swings and swings[0].share:
        values = {"name": content.datum_name(swings[0]), "share": percent(swings[0].share)}
        texts.append(_("The total responds most to “%(name)s”, by up to %(share)s.") % values)
    weak = [swing for swing in swings if has_weak_score(swing)]
    if not weak:
        texts.append(_("No datum scores under 3.0."))
    elif weak[0].share is not None:
        values = {"name": content.datum_name(weak[0]), "share": percent(weak[0].share)}
        texts.append(_("Of the data that score under 3.0, “%(name)s” matters most, at %(share)s.") % values)
    if totals := _alternative_totals(content.result):
        text = _("With another allocation basis for one process, the total lies from %(low)s to %(high)s %(unit)s.")
        texts.append(text % {"low": significant(min(totals)), "high": significant(max(totals)), "unit": content.unit})
    return sentences(texts)


def _year_range(qualities: Iterable[LineQuality | FactorQuality | None]) -> str:
    """Empty if none is stated."""
    years = {quality.year for quality in qualities if quality}
    if not years:
        return ""
    if len(years) == 1:
        return str(min(years))
    return f"{min(years)}–{max(years)}"


def _plausibility_sentences(content: Content) -> list[str]:
    texts = []
    if unbalanced := content.findings("mass-balance"):
        if content.is_first_method:
            text = _("Mass does not balance within 5%% in: %(names)s.")
        else:
            text = _("Mass does not balance in: %(names)s.")
        texts.append(text % {"names": _subject_names(content, unbalanced)})
    implausible = content.findings("implausible-amount")
    unjustified = [finding for finding in implausible if not finding.justification]
    justified = [finding for finding in implausible if finding.justification]
    if unjustified:
        text = _("Figures are unlikely, and not justified, in: %(names)s.")
        texts.append(text % {"names": _subject_names(content, unjustified)})
    if justified:
        text = _("Figures were questioned as unlikely, and a justification is given, in: %(names)s.")
        texts.append(text % {"names": _subject_names(content, justified)})
    if changed := _subjects(content, "energy-history"):
        names = short_list(content.line_label(key) for key in changed)
        texts.append(_("Energy use does not match the previous study for: %(names)s.") % {"names": names})
    return texts


def consistency(content: Content) -> str:
    text = _("All lines share one functional unit, one boundary and the GWP values of IPCC %(report)s.")
    texts = [text % {"report": content.result.gwp}]
    line_years = _year_range(line.quality for line in _scored_lines(content))
    if line_years:
        texts.append(_("The activity data date from %(years)s.") % {"years": line_years})
    factor_years = _year_range(content.study.factors[key].quality for key in content.result.factors)
    if factor_years:
        texts.append(_("The factors date from %(years)s.") % {"years": factor_years})
    if mismatched := _subjects(content, "gwp-mismatch"):
        names = short_list(content.lines[key].name for key in mismatched)
        texts.append(_("Factors that rest on another IPCC report are used for: %(names)s.") % {"names": names})
    texts.extend(_plausibility_sentences(content))
    return sentences(texts)


def _share_given_as_co2e(result: Result) -> float:
    if CO2E not in result.gases:
        return 0.0
    return result.gases[CO2E].share or 0.0


def _data_limitations(content: Content) -> list[str]:
    result = content.result
    texts = []
    if content.hides_score:
        texts.append(_("No overall score is given while a factor is missing, since losing a factor can raise it."))
    elif result.shown_quality is not None:
        text = _("The overall data-quality score is %(score)s out of 5.")
        texts.append(text % {"score": score(result.shown_quality)})
    co2e_share = _share_given_as_co2e(result)
    if co2e_share > 0 and result.total > 0:
        text = _("%(share)s of the total comes from factors given in CO₂e, which cannot be split by gas.")
        texts.append(text % {"share": percent(co2e_share)})
    lines = _scored_lines(content)
    estimated = distinct(line.name for line in lines if not content.study.is_measured(line))
    if estimated:
        texts.append(_("These amounts are not measured: %(names)s.") % {"names": short_list(estimated)})
    filled = [line.name for line in lines if line.filled]
    if filled:
        texts.append(_("Data gaps were filled for: %(names)s.") % {"names": short_list(filled)})
    return texts


def limitations(content: Content) -> str:
    general = [
        _("The study assesses climate change alone, and says nothing of other environmental impacts."),
        _("It holds for this producer and for %(period)s.") % {"period": content.period},
        _("It can be compared only with a result of the same unit, boundary and method."),
    ]
    return stacked([sentences(general), sentences(_data_limitations(content))])


def _advice_for(line: Line, mostly_freight: bool) -> str:
    if mostly_freight or line.kind == "transport":
        return _("shorten the route, raise the load, or move freight to rail or water")
    if line.usage:
        return _("lower the product's power draw, in operation and on standby")
    if line.supply in ("own", "direct", "contract"):
        return _("meter the main consumers, and improve their efficiency")
    advice = {
        "electricity": _("meter the main consumers, improve their efficiency, and buy or generate renewable power"),
        "heat": _("insulate, return condensate and recover waste heat"),
        "fuel": _("tune combustion, recover heat, and consider electricity or a lower-carbon fuel"),
        "packaging": _("use lighter packaging with more recycled content"),
        "water": _("meter and reuse water"),
        "emission": _("measure this emission, then prevent, capture or abate it at its source"),
        "waste": _("produce less of it, and sort it for recycling"),
    }
    for_materials = _("raise the yield, and ask suppliers for verified, lower-carbon material")
    return advice.get(line.role or line.kind, for_materials)


def improvements(content: Content) -> str:
    result = content.result
    emitting = [key for key in result.hotspots if result.lines[key].footprint > 0]
    texts = []
    for key in emitting[:4]:
        line = result.lines[key]
        name = content.line_label(key)
        if result.total > 0:
            name = _with_share(name, line.share)
        largest_term = max(line.terms, key=lambda term: term.footprint)
        advice = _advice_for(content.lines[key], mostly_freight=largest_term.kind == "leg")
        texts.append(_("%(name)s: %(measure)s.") % {"name": name, "measure": advice})
    if result.weakest and result.weakest.score < 4 and not content.hides_score:
        text = _("To raise the score, first improve this datum. %(datum)s.")
        texts.append(text % {"datum": content.weakest_text(result.weakest)})
    if not texts:
        return _("No line contributes to the footprint.")
    return "\n".join(f"({n}) {text}" for n, text in enumerate(texts, 1))


DRAFTS: dict[str, Callable[[Content], str]] = {
    "issues": issues,
    "completeness": completeness,
    "sensitivity": sensitivity,
    "consistency": consistency,
    "limitations": limitations,
    "improvements": improvements,
}
