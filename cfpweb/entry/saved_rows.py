"""A table's saved rows. Their HTML is made here: a template took most of the time of a long table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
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
        self.study = sheet.study
        self.table = sheet.table
        self.months = sheet.months
        self.doubts = Doubts(sheet.study, reader)
        self.is_editable = may_enter(reader, sheet.study)
        self.row_filter = {} if key is None else {"line": key}
        self._titles_by_flow: dict[str, dict[str, str]] = {}
        # `reverse` is too slow for each row, so a row puts its id in place of the 0.
        self.edit_url_pattern = reverse("edit_row", args=[self.study.pk, 0])
        self.trace_url_pattern = reverse("trace", args=[self.study.pk, 0])
        self.edit_label = _("Edit")
        self.details_label = _("Details")
        self.question_label = _("Question")
        self.evidence_label = _("Evidence")

    @cached_property
    def evidence_counts(self) -> Counter[str]:
        return Counter(self.study.evidence.filter(removed=False, **self.row_filter).values_list("line", flat=True))

    @cached_property
    def open_questions(self) -> dict[str, list[str]]:
        questions = self.study.questions.filter(answer="", closed=False, **self.row_filter)
        texts_by_line = defaultdict(list)
        for line_key, text in questions.values_list("line", "text"):
            texts_by_line[line_key].append(text)
        return texts_by_line

    def _column_titles(self, flow: str) -> dict[str, str]:
        if flow not in self._titles_by_flow:
            columns = section_of(self.table, flow).columns
            self._titles_by_flow[flow] = {str(key): local(title) for key, title in columns.items()}
        return self._titles_by_flow[flow]

    def cells(self, line: Line, parsed: schema.Line) -> list[tuple[str, str, str]]:
        """Each column, its title, and the text."""
        rule = self.study.product_rule
        cells = []
        for key, title in self._column_titles(line.flow).items():
            is_awaited = key == "amount" and line.awaits_amount
            text = _("To be entered") if is_awaited else cell(parsed, key, rule)
            cells.append((key, title, text))
        return cells

    def _quantity_tags(self, line: Line, parsed: schema.Line) -> Iterator[str]:
        if line.conversion:
            _amount, unit = parsed.quantity
            yield f"1 {unit} = {measure(**line.conversion)}"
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
        columns = self._column_titles(line.flow)
        tags = [*self._origin_tags(line), *self._quantity_tags(line, parsed)]
        if "gas" not in columns:
            tags.append(line.gas)
        if line.pollutant:
            tags.append(_("Pollutant, no greenhouse gas"))
        if "distance" not in columns:
            km = cell(parsed, "distance", self.study.product_rule)
            if km:
                tags.append(_("Transport: %(km)s km") % {"km": km})
        if line.quality != {}:
            tags.append(quality_text(parsed.quality))
        if line.toxic:
            tags.append(_("Toxic or hazardous"))
        if line.excluded:
            tags.append(_("Excluded: %(reason)s") % {"reason": line.excluded})
        stages = self.study.stages
        if line.stage and line.stage not in stages and line.process.stage in stages:
            tags.append(_("Outside the boundary"))
        tags.append(line.note)
        return [tag for tag in tags if tag]

    def chart(self, line: Line) -> MonthChart | None:
        return MonthChart(line.months, self.months) if line.months else None

    def _cells_html(self, line: Line, parsed: schema.Line) -> str:
        html = ""
        for key, title, text in self.cells(line, parsed):
            content = escape(text)
            if key == "name" and line.particulars:
                content += f"<small>{escape(line.particulars)}</small>"
            html += f'<div class="cell c-{key}" data-title="{escape(title)}">{content}</div>'
        return html

    def _buttons_html(self, line: Line, trace_url: str) -> str:
        details = f'<a class="btn btn-sm btn-link" href="{trace_url}">{self.details_label}</a>'
        if not self.is_editable:
            return details
        edit_url = self.edit_url_pattern.replace("/0/", f"/{line.pk}/")
        return (
            f'<button type="button" class="btn btn-sm btn-light" hx-get="{edit_url}" hx-target="closest .saved-row" '
            f'hx-swap="outerHTML" data-edit>{self.edit_label}</button> {details}'
        )

    def _tags_html(self, line: Line, parsed: schema.Line, trace_url: str) -> str:
        html = ""
        chart = self.chart(line)
        if chart:
            html += f'<a href="{trace_url}#months">{chart.tiny()}</a>'
            for remark in chart.remarks:
                html += f'<span class="remark">{escape(remark)}</span>'
        if line.supply in CLAIMED_SUPPLIES and not line.instrument.strip():
            unproved = _("The evidence of this supply is still to be entered.")
            html += f'<span class="remark">{unproved}</span>'
        evidence_count = self.evidence_counts[line.key]
        if evidence_count:
            html += f"<span>{self.evidence_label} × {evidence_count}</span>"
        for tag in self.tags(line, parsed):
            html += f"<span>{escape(tag)}</span>"
        if not html:
            return ""
        return f'<div class="tags">{html}</div>'

    def html(self, line: Line, *, fresh: bool = False) -> SafeString:
        parsed = parsed_line(line)
        trace_url = self.trace_url_pattern.replace("/0/", f"/{line.pk}/")
        cells = self._cells_html(line, parsed)
        buttons = self._buttons_html(line, trace_url)
        below = ""
        for text in self.open_questions[line.key]:
            below += f'<a class="asked" href="{trace_url}">{self.question_label}: {escape(text)}</a>'
        below += self._tags_html(line, parsed, trace_url)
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
