"""A table's saved rows. Their HTML is made here: a template took most of the time of a long table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from html import escape

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from cfpweb.accounts.models import User
from cfpweb.engine import schema
from cfpweb.engine.layout import section_of
from cfpweb.engine.numbers import plain
from cfpweb.engine.vocabulary import RESTS, SUPPLIES
from cfpweb.language import local
from cfpweb.reports.cells import cell
from cfpweb.reports.content import measure, quality_text
from cfpweb.studies.doubts import Doubts
from cfpweb.studies.electricity import CLAIMED_SUPPLIES
from cfpweb.studies.models import Line, Sheet
from cfpweb.studies.monthly import MonthChart
from cfpweb.studies.rights import may_enter
from cfpweb.studies.slots import parsed_line


class SavedRows:
    """What the rows share is looked up once. With `key`, only for that row."""

    def __init__(self, sheet: Sheet, reader: User, key: str | None = None) -> None:
        self.study, self.table, self.months = sheet.study, sheet.table, sheet.months
        self.doubts = Doubts(sheet.study, reader)
        self.is_editable = may_enter(reader, sheet.study)
        self.only = {} if key is None else {"line": key}
        self.titles = cache(lambda flow: {str(k): local(t) for k, t in section_of(self.table, flow).columns.items()})
        self.urls = {name: reverse(name, args=[self.study.pk, 0]) for name in ("edit_row", "trace")}
        self.edit, self.details, self.question, self.proof = _("Edit"), _("Details"), _("Question"), _("Evidence")

    @cached_property
    def evidence(self) -> Counter[str]:
        return Counter(self.study.evidence.filter(removed=False, **self.only).values_list("line", flat=True))

    @cached_property
    def questions(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for line, text in self.study.questions.filter(answer="", closed=False, **self.only).values_list("line", "text"):
            found[line].append(text)
        return found

    def cells(self, line: Line, parsed: schema.Line) -> list[tuple[str, str, str]]:
        """Each column, its title, and the text."""
        awaited = {"amount": _("To be entered")} if line.awaits_amount else {}
        rule = self.study.product_rule
        return [(k, title, awaited.get(k) or cell(parsed, k, rule)) for k, title in self.titles(line.flow).items()]

    def _quantity_tags(self, line: Line, parsed: schema.Line) -> Iterator[str]:
        if line.conversion:
            yield f"1 {parsed.quantity[1]} = {measure(**line.conversion)}"
        if line.usage:
            yield "{power_kw:g} kW × {hours_per_year:g} h/a × {years:g} a".format(**line.usage)
        if line.content:
            yield _("Effective content: %(content)s%%") % {"content": plain(line.content * 100)}
        yield " / ".join(entry.name for entry in parsed.mix)
        if line.rest and parsed.unlisted_share:
            yield _("The rest: %(rest)s") % {"rest": local(RESTS[line.rest])}

    def _origin_tags(self, line: Line) -> Iterator[str]:
        if line.assembly:
            yield _("Part of: %(name)s") % {"name": line.assembly}
        if line.supplier:
            yield _("From: %(name)s") % {"name": " · ".join(filter(None, [line.supplier.name, line.product]))}
        if line.supply not in ("", "grid"):
            yield local(SUPPLIES[line.supply])
            yield line.instrument

    def tags(self, line: Line, parsed: schema.Line) -> list[str]:
        """What the columns do not show."""
        columns, stages = self.titles(line.flow), self.study.stages
        tags = [*self._origin_tags(line), *self._quantity_tags(line, parsed)]
        if "gas" not in columns:
            tags.append(line.gas)
        if line.pollutant:
            tags.append(_("Pollutant, no greenhouse gas"))
        if "distance" not in columns and (km := cell(parsed, "distance", self.study.product_rule)):
            tags.append(_("Transport: %(km)s km") % {"km": km})
        if line.quality != {}:
            tags.append(quality_text(parsed.quality))
        if line.toxic:
            tags.append(_("Toxic or hazardous"))
        if line.excluded:
            tags.append(_("Excluded: %(reason)s") % {"reason": line.excluded})
        if (line.stage or line.process.stage) not in stages and line.process.stage in stages:
            tags.append(_("Outside the boundary"))
        return list(filter(None, [*tags, line.note]))

    def chart(self, line: Line) -> MonthChart | None:
        return MonthChart(line.months, self.months) if line.months else None

    def html(self, line: Line, *, fresh: bool = False) -> SafeString:
        parsed = parsed_line(line)
        edit, trace = (url.replace("/0/", f"/{line.pk}/") for url in self.urls.values())
        under = {"name": f"<small>{escape(line.particulars)}</small>"} if line.particulars else {}
        cells = "".join(
            f'<div class="cell c-{key}" data-title="{escape(title)}">{escape(text)}{under.get(key, "")}</div>'
            for key, title, text in self.cells(line, parsed)
        )
        buttons = f'<a class="btn btn-sm btn-link" href="{trace}">{self.details}</a>'
        if self.is_editable:
            buttons = (
                f'<button type="button" class="btn btn-sm btn-light" hx-get="{edit}" hx-target="closest .saved-row" '
                f'hx-swap="outerHTML" data-edit>{self.edit}</button> {buttons}'
            )
        below = "".join(
            f'<a class="asked" href="{trace}">{self.question}: {escape(text)}</a>' for text in self.questions[line.key]
        )
        tags = ""
        if chart := self.chart(line):
            tags += f'<a href="{trace}#months">{chart.tiny()}</a>'
            tags += "".join(f'<span class="remark">{escape(remark)}</span>' for remark in chart.remarks)
        if line.supply in CLAIMED_SUPPLIES and not line.instrument.strip():
            unproved = _("The evidence of this supply is still to be entered.")
            tags += f'<span class="remark">{unproved}</span>'
        if count := self.evidence[line.key]:
            tags += f"<span>{self.proof} × {count}</span>"
        tags += "".join(f"<span>{escape(tag)}</span>" for tag in self.tags(line, parsed))
        if tags:
            below += f'<div class="tags">{tags}</div>'
        below += self.doubts.at("line", line.key)
        classes = "saved-row"
        if line.excluded:
            classes += " excluded"
        if fresh:
            classes += " fresh"
        return mark_safe(
            f'<div class="{classes}" id="line-{line.pk}" role="group" aria-label="{escape(line.name)}">'
            f'<div class="cells">{cells}<div class="cell c-buttons">{buttons}</div></div>{below}</div>'
        )
