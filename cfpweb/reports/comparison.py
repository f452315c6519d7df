"""A comparison of two studies as tables."""

from django.utils.translation import gettext as _

from cfpweb.engine.comparison import Change, Comparison
from cfpweb.engine.numbers import percent, significant
from cfpweb.language import local
from cfpweb.reports.blocks import Column, Row, Table
from cfpweb.reports.content import NOTHING, signed


def _figure(value: float | None) -> str:
    return NOTHING if value is None else significant(value)


def _row(change: Change, style: str = "") -> Row:
    name = local(change.name)
    if change.process:
        name = _("%(name)s (%(detail)s)") % {"name": name, "detail": change.process}
    relative = percent(change.relative)
    if change.relative and change.relative > 0:
        relative = f"+{relative}"
    return Row([name, _figure(change.before), _figure(change.after), signed(change.difference), relative], style)


def _table(changes: list[Change], total: Change, first_title: str, caption: str) -> Table:
    columns = [
        Column(first_title, 3),
        Column(_("Other study"), 1, numeric=True),
        Column(_("This study"), 1, numeric=True),
        Column(_("Difference"), 1, numeric=True),
        Column(_("Relative"), 1, numeric=True),
    ]
    rows = [_row(change) for change in changes]
    rows.append(_row(total, "total"))
    return Table(columns, rows, caption)


def comparison_tables(comparison: Comparison) -> list[Table]:
    return [
        _table(comparison.stages, comparison.total, _("Life-cycle stage"), _("By stage, in kg CO₂e")),
        _table(comparison.lines, comparison.total, _("Line"), _("By line, in kg CO₂e")),
    ]
